// A weak update of one array leaves the fields beside it alone.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

struct histogram {
    int scale;
    unsigned bins[8];
    int *total;
};

int main(void) {
    int total = 0;
    struct histogram h = {4, {0}, &total};
    for (int i = 0; i < 20; i++)
        h.bins[__VERIFIER_nondet_int() & 7]++; // expect: buffer-overflow safe
    *h.total = 8 / h.scale; // expect: division-by-zero safe
    assert(total == 2); // expect: assertion safe
    return 8 / h.bins[7]; // expect: division-by-zero bug, never definite
}
