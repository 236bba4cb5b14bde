// Constant products overflow whether or not the compiler folds them.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int years = 100;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return 60 * 60 * 24 * 365 * 100 > 0; // expect: signed-overflow error
    case 1:
        return years * 365 * 24 * 3600 > 0; // expect: signed-overflow error
    case 2:
        return years * 365L * 24 * 3600 > 0; // expect: signed-overflow safe
    case 3:
        return years / (sizeof(int) - 4); // expect: division-by-zero error
    case 4:
        return 1 << (8 * sizeof(int)); // expect: shift-count error
    }
    return 0;
}
