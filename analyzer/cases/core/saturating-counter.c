// A counter that stops at its limit never overflows.
#include <limits.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int held = INT_MAX - 3, loose = INT_MAX - 3;
    for (int i = 0; i < 20 && __VERIFIER_nondet_int(); i++) {
        if (held < INT_MAX)
            held++; // expect: signed-overflow safe
        loose++; // expect: signed-overflow bug, never definite
    }
    return held == loose;
}
