// A certain failure is an error only if input can lead there.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static int table[2];

static void fail(void) {
    int at = 2;
    table[at] = 1; // expect: buffer-overflow no error
}

static void require(int holds) {
    if (!holds)
        exit(1);
}

static int is_impossible(unsigned side) {
    if (side * side % 4 == 2)
        return 1;
    return 0;
}

int main(void) {
    int x = __VERIFIER_nondet_int() % 100, next = x + 1, zero = 0;
    unsigned side = __VERIFIER_nondet_int() & 63;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        if (side * side % 4 == 2)
            fail();
        return 0;
    case 1:
        require(side * side % 4 == 2);
        return 1 / zero; // expect: division-by-zero no error
    case 2:
        if (is_impossible(side))
            return 2 / zero; // expect: division-by-zero no error
        return 0;
    case 3:
        if (x > 10)
            if (next < 5)
                return 3 / zero; // expect: division-by-zero no error
        return 0;
    case 4:
        if (x == 5)
            return 0;
        if (x == 6)
            return 4 / zero; // expect: division-by-zero error
        if (x == 5)
            return 5 / zero; // expect: division-by-zero no error
        return 0;
    case 5:
        return 1 << 31; // expect: signed-overflow bug, never definite
    }
    return 0;
}
