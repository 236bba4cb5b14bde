// Clearing a pointer makes a second free harmless, but not its copy.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int *p = malloc(sizeof *p);
    if (!p)
        return 0;
    int *copy = p;
    free(p);
    p = NULL;
    free(p); // expect: invalid-free safe
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return *p; // expect: null-dereference error
    case 1:
        return *copy; // expect: use-after-free error
    case 2:
        free(copy); // expect: invalid-free error
    }
    return 0;
}
