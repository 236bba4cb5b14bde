// The loop's own test guards its remainder.

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    unsigned a = __VERIFIER_nondet_uint(), b = __VERIFIER_nondet_uint();
    while (b != 0) {
        unsigned rest = a % b; // expect: division-by-zero safe
        a = b;
        b = rest;
    }
    if (a > 1)
        return a / b; // expect: division-by-zero error
    return 0;
}
