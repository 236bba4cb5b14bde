// Structs come back in registers and through memory.

extern int __VERIFIER_nondet_int(void);

struct pair {
    int quotient, rest;
};
struct range {
    long low, high, step;
};

static struct pair divide(int a, int b) {
    return (struct pair){a / b, a % b}; // expect: division-by-zero safe
}

static struct range upto(long high) {
    struct range r = {0, high, 1};
    return r;
}

int main(void) {
    int a[4] = {0};
    struct pair p = divide(14, 4);
    a[p.quotient] = 1; // expect: buffer-overflow safe
    struct range r = upto(4);
    for (long i = r.low; i < r.high; i += r.step)
        a[i] = 1; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        a[r.high] = 1; // expect: buffer-overflow error
    return 1 / divide(8, 4).rest; // expect: division-by-zero error
}
