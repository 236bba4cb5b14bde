// Doubling is safe while the bound leaves room.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int size = 1, wanted = __VERIFIER_nondet_int();
    while (size < 4096)
        size *= 2; // expect: signed-overflow safe
    assert(size >= 4096); // expect: assertion safe
    while (size < wanted)
        size *= 2; // expect: signed-overflow bug, never definite
    return 0;
}
