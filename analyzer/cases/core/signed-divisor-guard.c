// A signed divisor that is tested against zero lies on both sides of it.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int d = __VERIFIER_nondet_int();
    switch (__VERIFIER_nondet_int()) {
    case 0:
        if (d != 0)
            return 100 / d > 0; // expect: division-by-zero safe
        break;
    case 1:
        if (d < -3 || d > 3)
            return 100 / d > 0; // expect: division-by-zero safe
        break;
    case 2:
        if (d > -3 && d < 3)
            return 100 / d > 0; // expect: division-by-zero bug, never definite
        break;
    case 3:
        if (d > -10 && d < 10 && d)
            return 100 % d; // expect: division-by-zero safe
        break;
    case 4:
        return 100 / (d | 1) > 0; // expect: division-by-zero safe
    }
    return 0;
}
