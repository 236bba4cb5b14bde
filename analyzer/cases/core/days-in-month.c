// Months count from one, and the table from zero.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

static const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

int main(void) {
    int month = __VERIFIER_nondet_int();
    if (month < 1 || month > 12)
        return 0;
    int length = days[month - 1]; // expect: buffer-overflow safe
    int share = 1000 / length; // expect: division-by-zero safe
    assert(length >= 28 && length <= 31); // expect: assertion safe
    return share + days[month] > 0; // expect: buffer-overflow bug, never definite
}
