// A guard on a sum, a quotient or a shift bounds its operand.

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    int a[8] = {0};
    unsigned x = __VERIFIER_nondet_uint() & 255;
    if (x + 2 < 8)
        a[x + 2] = 1; // expect: buffer-overflow safe
    if (x * 2 < 8)
        a[x * 2 + 1] = 1; // expect: buffer-overflow safe
    if (x / 4 < 8)
        a[x / 4] = 1; // expect: buffer-overflow safe
    if (x >> 3 == 0)
        a[x] = 1; // expect: buffer-overflow safe
    if ((x & ~7u) == 0)
        a[x] = 1; // expect: buffer-overflow safe
    if (x - 1 < 8)
        a[x] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
