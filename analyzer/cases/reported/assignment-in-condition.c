// A condition assigns and tests in one go.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static int *next_block(void) {
    return __VERIFIER_nondet_int() > 0 ? malloc(sizeof(int)) : NULL;
}

int main(void) {
    int *block, c, seen[8] = {0};
    while ((c = __VERIFIER_nondet_int()) > 0 && c < 8)
        seen[c] = 1; // expect: buffer-overflow safe
    if ((block = next_block()) != NULL)
        *block = 1; // expect: null-dereference safe
    if ((block = NULL))
        return 1;
    return *block; // expect: null-dereference error
}
