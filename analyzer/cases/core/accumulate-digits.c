// A parser guards its accumulator against overflow, or does not.
#include <limits.h>

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    int guarded = 0, plain = 0;
    for (int i = 0; i < 12; i++) {
        int digit = __VERIFIER_nondet_uint() % 9 + 1;
        if (guarded <= (INT_MAX - 9) / 10)
            guarded = guarded * 10 + digit; // expect: signed-overflow safe
        plain = plain * 10 + digit; // expect: signed-overflow bug
    }
    return guarded == plain;
}
