// What atoi and strtol return, and where they stop.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char digits[4] = "";
    int table[8] = {0};
    char *end;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return table[atoi("7")]; // expect: buffer-overflow safe
    case 1:
        return table[atoi(" 8 apples")]; // expect: buffer-overflow error
    case 2:
        assert(strtol("ff;", &end, 16) == 255); // expect: assertion safe
        assert(*end == ';'); // expect: assertion safe
        break;
    case 3:
        if (fgets(digits, sizeof digits, stdin) != NULL)
            return atoi(digits) * 1000 > 0; // expect: signed-overflow safe
        break;
    case 4:
        if (fgets(digits, sizeof digits, stdin) != NULL)
            return 10 / atoi(digits); // expect: division-by-zero bug, never definite
        break;
    case 5:
        if (fgets(digits, sizeof digits, stdin) == NULL)
            break;
        strtoul(digits, &end, 10);
        return *end; // expect: buffer-overflow safe
    case 6:
        return table[ldiv(23, 8).rem]; // expect: buffer-overflow safe
    }
    return 0;
}
