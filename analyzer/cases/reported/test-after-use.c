// A pointer is tested only after it is used.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

static int first(const int *p) {
    int value = *p; // expect: null-dereference bug, never definite
    if (!p)
        return 0;
    return value + p[1]; // expect: null-dereference safe
}

int main(void) {
    int pair[2] = {1, 2};
    return first(__VERIFIER_nondet_int() > 0 ? pair : NULL) == 0;
}
