// A value of longjmp that is not a constant may be anything but zero.
#include <setjmp.h>

extern int __VERIFIER_nondet_int(void);

static jmp_buf recovery;
static int failures[4];

int main(void) {
    int cause = setjmp(recovery);
    if (cause)
        return failures[cause]; // expect: buffer-overflow bug
    if (__VERIFIER_nondet_int())
        longjmp(recovery, 1);
    longjmp(recovery, __VERIFIER_nondet_int());
}
