// options: --context none
// A callee that is analysed alone still writes, frees and is checked.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static int divisor = 1;

static void finish(int *block, int at) {
    block[at] = 1; // expect: buffer-overflow safe
    divisor = 0;
    free(block);
}

int main(void) {
    int *block = calloc(4, sizeof *block);
    if (!block)
        return 0;
    finish(block, __VERIFIER_nondet_int() & 3);
    if (__VERIFIER_nondet_int() > 0)
        return *block; // expect: use-after-free bug
    return 8 / divisor; // expect: division-by-zero bug
}
