// A search returns an index or -1.

extern int __VERIFIER_nondet_int(void);

static const int codes[4] = {10, 20, 30, 40};
static int hits[4];

static int index_of(int code) {
    for (int i = 0; i < 4; i++)
        if (codes[i] == code)
            return i;
    return -1;
}

int main(void) {
    int at = index_of(__VERIFIER_nondet_int());
    if (at != -1)
        hits[at] = 1; // expect: buffer-overflow safe
    hits[index_of(__VERIFIER_nondet_int())] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
