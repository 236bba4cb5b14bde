// The low bit of an aligned pointer carries a tag.
#include <stdint.h>

int main(void) {
    static int cell = 2;
    uintptr_t tagged = (uintptr_t)&cell | 1;
    int *p = (int *)(tagged & ~(uintptr_t)1);
    *p = 0; // expect: null-dereference safe
    return 8 / cell; // expect: division-by-zero bug
}
