// Forming an address is no access.
#include <stddef.h>

int main(void) {
    int a[4] = {0}, *none = NULL;
    int *end = &a[4]; // expect: buffer-overflow safe
    size_t size = sizeof *none; // expect: null-dereference safe
    end[-1] = size; // expect: buffer-overflow safe
    return end[-5]; // expect: buffer-overflow error
}
