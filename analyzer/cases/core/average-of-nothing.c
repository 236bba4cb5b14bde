// A count of matches may be zero.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int count = 0;
    unsigned total = 0;
    for (int i = 0; i < 5; i++) {
        int sample = __VERIFIER_nondet_int();
        if (sample > 3) {
            total += sample;
            count++;
        }
    }
    if (__VERIFIER_nondet_int() > 0)
        return count ? total / count > 9 : 0; // expect: division-by-zero safe
    return total / count > 9; // expect: division-by-zero bug, never definite
}
