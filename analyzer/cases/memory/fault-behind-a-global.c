// A test of a global leads to a certain fault on other globals.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

static int mode, width, table[4], *cursor;

int main(void) {
    mode = __VERIFIER_nondet_int();
    width = 4;
    if (mode == 1)
        table[width] = 1; // expect: buffer-overflow error
    if (mode == 2)
        return *cursor; // expect: null-dereference error
    if (mode == 3)
        assert(width == 5); // expect: assertion error
    return 0;
}
