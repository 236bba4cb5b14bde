// An arena hands out pieces of one array.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static char arena[64];
static size_t used;

static char *take(size_t bytes) {
    if (bytes > sizeof arena - used)
        return NULL;
    used += bytes;
    return arena + used - bytes;
}

int main(void) {
    char *a = take(40), *b = take(24), *c = take(1);
    a[39] = 1; // expect: null-dereference safe
    b[23] = 1; // expect: buffer-overflow safe
    switch (__VERIFIER_nondet_int()) {
    case 0:
        b[24] = 1; // expect: buffer-overflow error
        break;
    case 1:
        *c = 1; // expect: null-dereference error
        break;
    case 2:
        free(b); // expect: invalid-free error
    }
    return 0;
}
