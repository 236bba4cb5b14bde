// A block of no bytes may be freed but not written.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    size_t count = __VERIFIER_nondet_uint() & 3;
    long *items = malloc(count * sizeof *items);
    if (!items)
        return 0;
    if (__VERIFIER_nondet_int() > 0) {
        free(items); // expect: invalid-free safe
        return 0;
    }
    items[0] = 0; // expect: buffer-overflow bug, never definite
    return 0;
}
