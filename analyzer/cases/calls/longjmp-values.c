// The second return of setjmp gives a value of some longjmp, where zero counts as one.
#include <setjmp.h>

extern int __VERIFIER_nondet_int(void);

static jmp_buf recovery;
static int failures[4];

static void check(int level) {
    if (level < 0)
        longjmp(recovery, 0);
    if (level > 9)
        longjmp(recovery, 3);
}

int main(void) {
    int cause = setjmp(recovery);
    if (cause) {
        failures[cause] = 1;     // expect: buffer-overflow safe
        return 10 / (cause - 1); // expect: division-by-zero bug
    }
    check(__VERIFIER_nondet_int());
    return 0;
}
