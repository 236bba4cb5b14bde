// A bit number splits into a word and a position.
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

static uint64_t words[4];

int main(void) {
    unsigned bit = __VERIFIER_nondet_uint();
    if (bit > 256)
        return 0;
    uint64_t mask = (uint64_t)1 << (bit % 64); // expect: shift-count safe
    if (bit < 256)
        words[bit >> 6] |= mask; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        return 1u << (bit & 63) != 0; // expect: shift-count bug, never definite
    words[bit / 64] |= mask; // expect: buffer-overflow bug, never definite
    return 0;
}
