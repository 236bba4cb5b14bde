// One unsigned comparison tests both ends of a range.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int counts[26] = {0};
    int c = __VERIFIER_nondet_int() % 300;
    if (c == 1)
        c = 'q';
    if ((unsigned)(c - 'a') < 26)
        counts[c - 'a'] = 1; // expect: buffer-overflow safe
    if ((unsigned)c < 26u)
        counts[c] = 1; // expect: buffer-overflow safe
    if (c < 26)
        counts[c] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
