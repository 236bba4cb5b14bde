// A helper returns a local that one path never sets.

extern int __VERIFIER_nondet_int(void);

static int sign(int x) {
    int result;
    if (x > 0)
        result = 1;
    else if (x < 0)
        result = -1;
    return result;
}

int main(void) {
    if (sign(__VERIFIER_nondet_int()) > 0) // expect: uninitialized bug, never definite
        return 1;
    return 0;
}
