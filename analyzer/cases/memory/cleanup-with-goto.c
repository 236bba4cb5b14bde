// Cleanup labels free what was allocated, and one path frees twice.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int status = 1;
    char *second = NULL, *first = malloc(8);
    if (!first)
        goto out;
    second = malloc(8);
    if (!second)
        goto out;
    first[7] = second[7] = 0; // expect: null-dereference safe
    if (__VERIFIER_nondet_int() > 3) {
        free(second);
        goto out;
    }
    status = 0;
out:
    free(first); // expect: invalid-free safe
    free(second); // expect: invalid-free bug, never definite
    return status;
}
