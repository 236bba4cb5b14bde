// The last release frees the object.
#include <stdlib.h>

struct shared {
    int references, value;
};

static void release(struct shared *s) {
    if (--s->references == 0)
        free(s); // expect: invalid-free safe
}

int main(void) {
    struct shared *s = calloc(1, sizeof *s);
    if (!s)
        return 0;
    s->references = 2;
    release(s);
    s->value = 1; // expect: use-after-free safe
    release(s);
    return s->value; // expect: use-after-free error
}
