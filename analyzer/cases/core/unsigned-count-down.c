// An unsigned index is never negative, so the second loop runs past zero.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[6];
    for (size_t i = 6; i-- > 0;)
        a[i] = 1; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        for (unsigned i = 5; i >= 0; i--)
            a[i] = 2; // expect: buffer-overflow bug
    return 0;
}
