// A rotation shifts by the width when its count is zero, unless both counts are masked.
#include <stdint.h>

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    uint32_t x = __VERIFIER_nondet_uint();
    unsigned r = __VERIFIER_nondet_uint() & 31;
    uint32_t masked = x << r | x >> (-r & 31); // expect: shift-count safe
    uint32_t plain = x << r | x >> (32 - r); // expect: shift-count bug, never definite
    return masked == plain;
}
