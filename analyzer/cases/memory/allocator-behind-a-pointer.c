// Blocks keep their own sizes when they come from an allocator that the user may replace.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct stream {
    void *(*allocate)(size_t count, size_t size);
};

static void *standard(size_t count, size_t size) { return malloc(count * size); }

int main(void) {
    struct stream stream = {standard};
    char *small = NULL, *large = NULL;
    while (__VERIFIER_nondet_int()) {
        small = stream.allocate(4, 1);
        large = stream.allocate(64, 1);
        stream.allocate(2, 1);
    }
    if (!small || !large)
        return 1;
    large[63] = 0; // expect: buffer-overflow safe
    small[4] = 0;  // expect: buffer-overflow bug
    return 0;
}
