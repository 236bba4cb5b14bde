// An element at a varying index is tested and then read again.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int x = 1, weights[4] = {1, 0, 2, 0}, sum = 0;
    int *slots[4] = {&x, NULL, &x, NULL};
    for (int i = 0; i < 4; i++) {
        if (slots[i] != NULL)
            sum ^= *slots[i]; // expect: null-dereference safe
        if (weights[i] != 0)
            sum ^= 8 / weights[i]; // expect: division-by-zero safe
    }
    return sum + *slots[__VERIFIER_nondet_int() & 3]; // expect: null-dereference bug, never definite
}
