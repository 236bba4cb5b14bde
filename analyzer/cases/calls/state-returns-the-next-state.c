// Each state is a function that sets the next one.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

static void idle(void), busy(void);
static void (*state)(void) = idle;
static int load = 1;

static void idle(void) {
    if (__VERIFIER_nondet_int() > 0)
        state = busy;
}

static void busy(void) {
    load = 2;
    state = __VERIFIER_nondet_int() > 0 ? idle : NULL;
}

int main(void) {
    for (int i = 0; i < 4 && state; i++)
        state(); // expect: null-dereference safe
    int share = 4 / load; // expect: division-by-zero safe
    state(); // expect: null-dereference bug, never definite
    return share;
}
