// A 128-bit product holds that of any two longs.

extern int __VERIFIER_nondet_int(void);
extern long __VERIFIER_nondet_long(void);

int main(void) {
    long a = __VERIFIER_nondet_long();
    __int128 product = (__int128)a * a; // expect: signed-overflow safe
    unsigned __int128 one = 1;
    int count = __VERIFIER_nondet_int() & 255;
    if (count < 128)
        one <<= count; // expect: shift-count safe
    if (__VERIFIER_nondet_int() > 3)
        return (one << count) == 0; // expect: shift-count bug, never definite
    return 1 / product; // expect: division-by-zero bug, never definite
}
