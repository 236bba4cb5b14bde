// A word is taken apart and put together through its bytes.
#include <stdint.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    uint32_t word = 0x00030201;
    unsigned char bytes[4];
    int table[4] = {0};
    memcpy(bytes, &word, sizeof word);
    table[bytes[2]] = 1; // expect: buffer-overflow safe
    unsigned char top = __VERIFIER_nondet_int();
    uint32_t wide = (uint32_t)top << 24 | bytes[1] << 8; // expect: signed-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        return wide / bytes[3]; // expect: division-by-zero error
    return *(uint64_t *)bytes > 0; // expect: buffer-overflow error
}
