// A copy by hand is bounded by the destination, or only by the source.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    const char *source = __VERIFIER_nondet_int() > 0 ? "a rather long name" : "short";
    char bounded[8], unbounded[8];
    size_t i = 0;
    for (; i < sizeof bounded - 1 && source[i]; i++)
        bounded[i] = source[i];
    bounded[i] = 0; // expect: buffer-overflow safe
    char *to = unbounded;
    for (const char *from = source; *from; from++)
        *to++ = *from; // expect: buffer-overflow bug
    return 0;
}
