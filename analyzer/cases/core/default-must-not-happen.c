// The default of a switch asserts that it is not reached.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int kind = __VERIFIER_nondet_int() & 3, weight = 0;
    switch (kind) {
    case 0:
        weight = 1;
        break;
    case 1:
    case 2:
        weight = 5;
        break;
    default:
        assert(0 && "unknown kind"); // expect: assertion error
    }
    return 10 / weight; // expect: division-by-zero safe
}
