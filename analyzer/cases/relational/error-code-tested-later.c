// An error code is tested some blocks after the call that wrote the output.
// options: --partition return
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

static int parse(int c, int *digit) {
    int status = -1;
    if (c >= '0' && c <= '9') {
        *digit = c - '0';
        status = 0;
    }
    if (__VERIFIER_nondet_int() > 0)
        puts("parsed");
    return status;
}

int main(void) {
    int digit, seen[10] = {0};
    int status = parse(__VERIFIER_nondet_int(), &digit);
    if (__VERIFIER_nondet_int() > 0)
        puts("checking");
    if (status == 0)
        return seen[digit]; // expect: uninitialized safe
    if (digit > 4) // expect: uninitialized error
        return 1;
    return 0;
}
