// options: --checks +alignment
// A word is read from a byte offset of an aligned block.
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char *bytes = calloc(32, 1);
    if (!bytes)
        return 0;
    int at = __VERIFIER_nondet_int() & 3;
    uint32_t word = *(uint32_t *)(bytes + 4 * at); // expect: alignment safe
    if (__VERIFIER_nondet_int() > 5)
        word += *(uint32_t *)(bytes + 1); // expect: alignment error
    return word + *(uint32_t *)(bytes + at); // expect: alignment bug, never definite
}
