// A short request uses the stack, and only a heap block may be freed.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    char small[16];
    size_t size = (__VERIFIER_nondet_uint() & 31) + 1;
    char *buffer = size <= sizeof small ? small : malloc(size);
    if (!buffer)
        return 0;
    buffer[0] = 1; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 2) {
        free(buffer); // expect: invalid-free bug, never definite
    } else if (buffer != small) {
        free(buffer); // expect: invalid-free safe
    }
    return 0;
}
