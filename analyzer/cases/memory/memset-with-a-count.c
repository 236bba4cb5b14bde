// memset takes bytes, not elements.
#include <assert.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[8];
    memset(a, 0, 8);
    if (a[1] != 0) // expect: uninitialized safe
        return 1;
    if (__VERIFIER_nondet_int() > 0)
        if (a[2] != 0) // expect: uninitialized error
            return 2;
    memset(a, 0, sizeof a); // expect: buffer-overflow safe
    assert(a[7] == 0); // expect: assertion safe
    if (__VERIFIER_nondet_int() > 3)
        memset(a, 0, sizeof a * sizeof a[0]); // expect: buffer-overflow error
    return 0;
}
