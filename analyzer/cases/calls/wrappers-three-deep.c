// Blocks from one malloc under three wrappers keep their own sizes and lives.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void *checked(size_t bytes) {
    void *p = malloc(bytes);
    if (!p)
        exit(0);
    return p;
}

static void *zeroed(size_t bytes) {
    return memset(checked(bytes), 0, bytes);
}

static int *ints(size_t count) {
    return zeroed(count * sizeof(int));
}

int main(void) {
    int *a = ints(2), *b = ints(10), *c = ints(5);
    b[9] = 1; // expect: buffer-overflow safe
    free(b);
    assert(a[1] == 0); // expect: assertion safe
    c[4] = 1; // expect: use-after-free safe
    a[2] = 1; // expect: buffer-overflow error
    return 0;
}
