// A recursive call changes its own local, and its caller's only through a pointer.

extern int __VERIFIER_nondet_int(void);

static int own(int n) {
    int divisor[1] = {1};
    if (n > 0)
        own(n - 1);
    int share = 10 / divisor[0]; // expect: division-by-zero safe
    divisor[0] = 0;
    return share;
}

static int lent(int n, int *outer) {
    int divisor = 1;
    *outer = 0;
    if (n > 0)
        lent(n - 1, &divisor);
    return 10 / divisor; // expect: division-by-zero bug
}

int main(void) {
    int top = 1;
    return own(3) + lent(__VERIFIER_nondet_int() & 3, &top) == 0;
}
