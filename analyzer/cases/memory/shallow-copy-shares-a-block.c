// Two copies of a struct own one block.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct text {
    char *bytes;
    int length;
};

static void release(struct text *t) {
    free(t->bytes); // expect: invalid-free bug
}

int main(void) {
    struct text a = {malloc(4), 4};
    if (!a.bytes)
        return 0;
    struct text b = a;
    b.bytes[b.length - 1] = 0; // expect: buffer-overflow safe
    release(&a);
    if (__VERIFIER_nondet_int() > 0)
        return b.bytes[3]; // expect: use-after-free error
    release(&b);
    return 0;
}
