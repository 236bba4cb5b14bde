// The values after a loop come from each of its exits.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[10] = {0}, i = 0;
    while (1) {
        if (i >= 9 || __VERIFIER_nondet_int() == 0)
            break;
        i++;
        if (i & 1)
            continue;
        a[i] = 1; // expect: buffer-overflow safe
    }
    assert(i <= 9); // expect: assertion safe
    return a[i + 1]; // expect: buffer-overflow bug, never definite
}
