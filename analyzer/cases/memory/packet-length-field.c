// A length read from a packet bounds a copy only once it is checked.
#include <string.h>

extern char __VERIFIER_nondet_char(void);

int main(void) {
    unsigned char packet[40], payload[16];
    for (int i = 0; i < 40; i++)
        packet[i] = __VERIFIER_nondet_char();
    size_t length = packet[0] & 31;
    if (length <= sizeof payload)
        memcpy(payload, packet + 1, length); // expect: buffer-overflow safe
    memcpy(payload, packet + 1, length); // expect: buffer-overflow bug, never definite
    return 0;
}
