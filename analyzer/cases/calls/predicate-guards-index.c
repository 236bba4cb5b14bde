// A helper tests the index for its caller.
#include <stdbool.h>

extern int __VERIFIER_nondet_int(void);

static bool in_range(int i, int length) {
    return i >= 0 && i < length;
}

static int clamp(int x, int low, int high) {
    return x < low ? low : x > high ? high : x;
}

int main(void) {
    int a[10] = {0}, i = __VERIFIER_nondet_int();
    a[clamp(i, 0, 9)] = 1; // expect: buffer-overflow safe
    if (in_range(i, 10))
        a[i] = 2; // expect: buffer-overflow safe
    a[clamp(i, 0, 10)] = 3; // expect: buffer-overflow bug, never definite
    return 0;
}
