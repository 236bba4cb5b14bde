// Certain faults follow calls whose results are tested.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static char *make(size_t size) {
    return malloc(size);
}

static int read_mode(void) {
    return __VERIFIER_nondet_int();
}

int main(void) {
    char *block = make(4);
    if (!block)
        return 0;
    if (read_mode() == 1)
        block[4] = 0; // expect: buffer-overflow error
    free(block);
    if (read_mode() == 2)
        return block[0]; // expect: use-after-free error
    return 0;
}
