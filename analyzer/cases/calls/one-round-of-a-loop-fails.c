// A callee fails in one round of a short loop, so its one call site has both outcomes.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

static int table[4];

static void set(int at) {
    table[at] = 1; // expect: buffer-overflow bug, never definite
}

static int share(int parts) {
    return 12 / parts; // expect: division-by-zero bug, never definite
}

static void check(int i) {
    assert(i < 2); // expect: assertion bug, never definite
}

static void repeat(int count) {
    for (int i = 0; i <= count; i++)
        table[i] = 0; // expect: buffer-overflow bug, never definite
}

int main(void) {
    switch (__VERIFIER_nondet_int()) {
    case 0:
        for (int i = 0; i <= 4; i++)
            set(i);
        break;
    case 1:
        for (int i = 3; i >= 0; i--)
            share(i);
        break;
    case 2:
        for (int i = 0; i < 3; i++)
            check(i);
        break;
    case 3:
        repeat(4);
    }
    return 0;
}
