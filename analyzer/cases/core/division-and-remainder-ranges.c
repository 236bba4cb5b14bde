// Quotients, remainders and right shifts have small ranges.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[16] = {0}, x = __VERIFIER_nondet_int();
    unsigned char byte = x;
    a[byte >> 4] = a[byte / 16]; // expect: buffer-overflow safe
    a[(unsigned)x >> 28] = 1; // expect: buffer-overflow safe
    a[(x % 16 + 16) % 16] = 1; // expect: buffer-overflow safe
    int r = x % 16;
    if (r < 0)
        r += 16;
    a[r] = 1; // expect: buffer-overflow safe
    a[~x & 15] = 1; // expect: buffer-overflow safe
    a[(byte & 15) ^ 5] = 1; // expect: buffer-overflow safe
    a[x >> 27] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
