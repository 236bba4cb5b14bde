// One round of a short loop fails, and the others pass.
#include <assert.h>
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int *slots[3], cell = 1, sum = 0;
    slots[0] = slots[1] = &cell;
    slots[2] = NULL;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        for (int i = 0; i < 3; i++)
            sum += *slots[i]; // expect: null-dereference bug, never definite
        break;
    case 1:
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                sum += 6 / (4 - i - j); // expect: division-by-zero bug, never definite
        break;
    case 2:
        for (int i = 30; i < 33; i++)
            sum ^= 1u << i; // expect: shift-count bug, never definite
        break;
    case 3:
        for (int i = 0; i < 3; i++)
            assert(slots[i]); // expect: assertion bug, never definite
    }
    return sum;
}
