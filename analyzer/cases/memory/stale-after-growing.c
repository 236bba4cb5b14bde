// A pointer into a vector does not survive its growth.
#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct vector {
    int *data;
    size_t capacity;
};

static void grow(struct vector *v) {
    int *larger = realloc(v->data, 2 * v->capacity * sizeof(int));
    if (!larger)
        exit(0);
    v->data = larger;
    v->capacity *= 2;
}

int main(void) {
    struct vector v = {calloc(4, sizeof(int)), 4};
    if (!v.data)
        return 0;
    int *first = &v.data[0];
    grow(&v);
    v.data[7] = 1; // expect: buffer-overflow safe
    assert(v.data[0] == 0); // expect: assertion safe
    if (__VERIFIER_nondet_int() > 0)
        v.data[v.capacity] = 1; // expect: buffer-overflow error
    return *first; // expect: use-after-free bug
}
