// A status passes through two callers before it is tested.
#include <stdbool.h>

extern int __VERIFIER_nondet_int(void);

static int parse(int *out) {
    int value = __VERIFIER_nondet_int();
    if (value < 1 || value > 7)
        return -1;
    *out = value;
    return 0;
}

static int forward(int *out) {
    return parse(out);
}

static bool load(int *out) {
    int status = forward(out);
    if (status < 0)
        return false;
    return true;
}

int main(void) {
    int table[8] = {0}, at, other;
    if (!load(&at))
        return 0;
    table[at] = 1; // expect: buffer-overflow safe
    load(&other);
    if (other > 3) // expect: uninitialized bug, never definite
        return 1;
    return 0;
}
