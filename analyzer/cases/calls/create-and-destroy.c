// A constructor returns a status and a destructor clears the caller's pointer.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct buffer {
    char *bytes;
    size_t size;
};

static int create(struct buffer **out, size_t size) {
    struct buffer *b = malloc(sizeof *b);
    if (!b)
        return -1;
    b->bytes = malloc(size);
    if (!b->bytes) {
        free(b);
        return -1;
    }
    b->size = size;
    *out = b;
    return 0;
}

static void destroy(struct buffer **b) {
    free((*b)->bytes); // expect: invalid-free safe
    free(*b); // expect: invalid-free safe
    *b = NULL;
}

int main(void) {
    struct buffer *small, *large;
    if (create(&small, 4) != 0 || create(&large, 64) != 0)
        return 0;
    large->bytes[large->size - 1] = 0; // expect: buffer-overflow safe
    destroy(&large);
    small->bytes[3] = 0; // expect: use-after-free safe
    if (__VERIFIER_nondet_int() > 0)
        small->bytes[4] = 0; // expect: buffer-overflow error
    return large->size > 0; // expect: null-dereference error
}
