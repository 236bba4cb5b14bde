// A getter allocates on first use, and a reset forgets to clear the pointer.
#include <stdlib.h>

static int *instance;

static int *get(void) {
    if (!instance) {
        instance = calloc(1, sizeof *instance);
        if (!instance)
            exit(0);
    }
    return instance;
}

static void reset(void) {
    free(instance);
}

int main(void) {
    *get() = 4; // expect: null-dereference safe
    int share = 8 / *get(); // expect: division-by-zero safe
    reset();
    return share + *get(); // expect: use-after-free error
}
