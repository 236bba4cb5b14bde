// The allocator and its release are called through a table.
#include <stdlib.h>

static const struct {
    void *(*allocate)(size_t);
    void (*release)(void *);
} hooks = {malloc, free};

int main(void) {
    char *block = hooks.allocate(4); // expect: call-type safe
    if (!block)
        return 0;
    block[3] = 0; // expect: buffer-overflow safe
    hooks.release(block);
    return block[3]; // expect: use-after-free error
}
