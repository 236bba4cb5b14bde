// The comparison of qsort sees whole elements, and subtraction overflows.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct record {
    int key, weight;
};

static int by_weight(const void *a, const void *b) {
    const struct record *x = a, *y = b;
    return (x->weight > y->weight) - (x->weight < y->weight); // expect: buffer-overflow safe
}

static int by_key(const void *a, const void *b) {
    const struct record *x = a, *y = b;
    return x->key - y->key; // expect: signed-overflow bug
}

int main(void) {
    struct record r[3] = {{__VERIFIER_nondet_int(), 3}, {__VERIFIER_nondet_int(), 1}, {__VERIFIER_nondet_int(), 2}};
    qsort(r, 3, sizeof r[0], by_weight);
    int share = 6 / r[0].weight; // expect: division-by-zero safe
    struct record wanted = {0, __VERIFIER_nondet_int()};
    struct record *found = bsearch(&wanted, r, 3, sizeof r[0], by_weight);
    qsort(r, 3, sizeof r[0], by_key);
    return share + found->weight; // expect: null-dereference bug, never definite
}
