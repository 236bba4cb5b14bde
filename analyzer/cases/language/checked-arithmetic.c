// The overflow builtins wrap and say so.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a = __VERIFIER_nondet_int(), sum, table[33] = {0};
    if (__builtin_add_overflow(a, 1, &sum)) // expect: signed-overflow safe
        return 0;
    table[__builtin_popcount(a)] = 1; // expect: buffer-overflow safe
    if (__builtin_expect(sum > 0 && sum < 33, 1))
        table[sum] = 1; // expect: buffer-overflow safe
    return 8 / sum; // expect: division-by-zero bug, never definite
}
