// A very large array costs no more than a small one.
#include <assert.h>

extern unsigned __VERIFIER_nondet_uint(void);

static int big[1 << 24];

int main(void) {
    unsigned at = __VERIFIER_nondet_uint();
    big[at >> 8] = 1; // expect: buffer-overflow safe
    assert(big[5] <= 1); // expect: assertion safe
    return big[at >> 7]; // expect: buffer-overflow bug, never definite
}
