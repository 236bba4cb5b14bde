// A loop initialises all of one array and half of another.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int whole[8], half[8];
    int *heap = malloc(8 * sizeof *heap);
    if (!heap)
        return 0;
    for (int i = 0; i < 8; i++)
        whole[i] = heap[i] = i;
    for (int i = 0; i < 4; i++)
        half[i] = i;
    int at = __VERIFIER_nondet_int() & 7;
    if (whole[at] > 8) // expect: uninitialized safe
        return 1;
    if (heap[at] > 8) // expect: uninitialized safe
        return 2;
    if (half[at] > 8) // expect: uninitialized bug, never definite
        return 3;
    return 0;
}
