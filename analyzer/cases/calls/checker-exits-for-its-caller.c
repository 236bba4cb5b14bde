// Helpers leave the program unless their argument is good.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static void require(int holds) {
    if (!holds)
        exit(0);
}

static void require_block(const void *p) {
    if (p == NULL)
        exit(0);
}

static void require_index(int i) {
    if (i < 0 || i >= 4)
        exit(0);
}

int main(void) {
    int *block = malloc(4 * sizeof *block), i = __VERIFIER_nondet_int(), d = __VERIFIER_nondet_int();
    require_block(block);
    block[0] = 1; // expect: null-dereference safe
    require_index(i);
    block[i] = 1; // expect: buffer-overflow safe
    require(d > 0);
    return 8 / d; // expect: division-by-zero safe
}
