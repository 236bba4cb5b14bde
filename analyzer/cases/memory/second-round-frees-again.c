// The first round of a loop frees what the second uses.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char *block = malloc(4);
    if (!block)
        return 0;
    if (__VERIFIER_nondet_int() > 0) {
        for (int i = 0; i < 2; i++)
            free(block); // expect: invalid-free bug, never definite
        return 0;
    }
    for (int i = 0; i < 2; i++) {
        block[0] = 1; // expect: use-after-free bug, never definite
        free(block);
    }
    return 0;
}
