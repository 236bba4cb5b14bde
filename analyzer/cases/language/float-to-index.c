// A float becomes an index.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int bins[10] = {0};
    double share = (__VERIFIER_nondet_int() & 127) / 100.0;
    if (share >= 0.0 && share < 0.99)
        bins[(int)(share * 10)] = 1; // expect: buffer-overflow safe
    if (share <= 1.0)
        bins[(int)(share * 10)] = 1; // expect: buffer-overflow bug, never definite
    float small = 0.4f;
    return 1 / (int)small; // expect: division-by-zero error
}
