// The cast must come before the product.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a = __VERIFIER_nondet_int(), b = a ^ 1;
    short s = (short)a, t = (short)b;
    unsigned short u = (unsigned short)a;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return (long)a * b > 0; // expect: signed-overflow safe
    case 1:
        return (long)(a * b) > 0; // expect: signed-overflow bug, never definite
    case 2:
        return s * t > 0; // expect: signed-overflow safe
    case 3:
        return u * u > 0; // expect: signed-overflow bug, never definite
    }
    return 0;
}
