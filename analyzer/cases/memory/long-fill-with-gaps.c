// Long loops that skip, stop early or run short leave elements unset.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int skips[100], stops[100], whole[100], at = __VERIFIER_nondet_int();
    for (int i = 0; i < 100; i++) {
        whole[i] = 1;
        if (i == 1)
            continue;
        skips[i] = 1;
    }
    for (int i = 0; i < 100; i++) {
        if (i == at)
            break;
        stops[i] = 1;
    }
    if (whole[99] > 1) // expect: uninitialized safe
        return 1;
    if (stops[99] > 1) // expect: uninitialized bug, never definite
        return 2;
    if (skips[1] > 1) // expect: uninitialized bug
        return 3;
    return 0;
}
