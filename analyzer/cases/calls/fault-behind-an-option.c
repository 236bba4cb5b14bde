// A callee fails for certain in the branch that an unknown option selects.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

static int share(int total, int parts, int rounded) {
    if (rounded)
        return (total + 1) / parts; // expect: division-by-zero error
    return total;
}

static void store(int *to, int value) {
    if (value > 0)
        *to = value; // expect: null-dereference error
}

int main(void) {
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return share(8, 0, __VERIFIER_nondet_int());
    case 1:
        store(NULL, __VERIFIER_nondet_int());
    }
    return 0;
}
