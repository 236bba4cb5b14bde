// A shrunk block keeps its start and loses its end, and a grown one is not initialised.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int *a = calloc(8, sizeof *a);
    if (!a)
        return 0;
    int *b = realloc(a, 2 * sizeof *a);
    if (!b) {
        free(a); // expect: invalid-free safe
        return 0;
    }
    if (__VERIFIER_nondet_int() > 3)
        b[2] = 1; // expect: buffer-overflow error
    int *c = realloc(b, 4 * sizeof *a);
    if (!c)
        return 0;
    if (c[1]) // expect: uninitialized safe
        return 1;
    if (c[3]) // expect: uninitialized error
        return 2;
    return 0;
}
