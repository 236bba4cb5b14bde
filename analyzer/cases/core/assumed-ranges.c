// Assumptions bound what follows them.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
    int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int() & 3;
    __VERIFIER_assume(x >= 0 && x <= 10);
    __VERIFIER_assume(y == 1 || y == 2);
    assert(x * y <= 20); // expect: assertion safe
    if (__VERIFIER_nondet_int() > 5)
        assert(x + y < 0); // expect: assertion error
    assert(x < 2); // expect: assertion bug, never definite
    return 0;
}
