// A switch without a default leaves its result unset.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int kind = __VERIFIER_nondet_int(), full, part;
    switch (kind) {
    case 1:
        full = part = 10;
        break;
    case 2:
        full = part = 20;
        break;
    default:
        full = 0;
    }
    if (full > 15) // expect: uninitialized safe
        return 1;
    if (part > 15) // expect: uninitialized bug, never definite
        return 2;
    return 0;
}
