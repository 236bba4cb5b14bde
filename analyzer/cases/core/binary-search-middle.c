// The middle of two bounded indices is in bounds, and that of two unbounded ones overflows.

extern int __VERIFIER_nondet_int(void);

static const int keys[16] = {1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597};

int main(void) {
    int key = __VERIFIER_nondet_int(), low = 0, high = 15;
    while (low <= high) {
        int middle = (low + high) / 2; // expect: signed-overflow safe
        int found = keys[middle]; // expect: buffer-overflow safe
        if (found == key)
            break;
        if (found < key)
            low = middle + 1;
        else
            high = middle - 1;
    }
    int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
    if (a < 0 || b < 0)
        return 0;
    return (a + b) / 2 > 0; // expect: signed-overflow bug, never definite
}
