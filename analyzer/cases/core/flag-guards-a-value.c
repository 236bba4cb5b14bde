// A flag says whether a value was set, or a pointer.
#include <stdbool.h>
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

static int by_flag(void) {
    int value;
    bool found = false;
    if (__VERIFIER_nondet_int()) {
        value = 3;
        found = true;
    }
    if (found)
        return value + 1; // expect: uninitialized safe
    return 0;
}

static int by_test(int wanted) {
    int cell = 1, *pointer = NULL;
    if (wanted)
        pointer = &cell;
    if (wanted)
        cell = *pointer; // expect: null-dereference safe
    if (__VERIFIER_nondet_int())
        cell = *pointer; // expect: null-dereference bug, never definite
    return cell;
}

int main(void) { return by_flag() ^ by_test(__VERIFIER_nondet_int()); }
