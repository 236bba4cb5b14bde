// The condition of an assertion starts on a line of its own.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int width = 4, height = __VERIFIER_nondet_int();
    if (__VERIFIER_nondet_int() > 5)
        assert(width == 5); // expect: assertion error
    assert( // expect: assertion bug, never definite
        height > 0);
    return 0;
}
