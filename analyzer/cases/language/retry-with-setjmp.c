// A volatile counter survives each jump.
#include <setjmp.h>

extern int __VERIFIER_nondet_int(void);

static jmp_buf again;
static int limit = 4;

static void attempt(void) {
    if (__VERIFIER_nondet_int() > 0)
        longjmp(again, 1);
}

int main(void) {
    int tries[3];
    volatile int count = 0;
    setjmp(again);
    tries[count] = 8 / limit; // expect: buffer-overflow bug
    count++;
    attempt();
    return 8 / limit; // expect: division-by-zero safe
}
