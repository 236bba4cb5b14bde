// Loops without a counter end with the digits of a number, or with a table.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);

struct unit {
    const char *name;
    int scale;
};

static const struct unit units[] = {{"s", 1}, {"min", 60}, {"h", 3600}, {NULL, 0}};

int main(void) {
    unsigned number = __VERIFIER_nondet_uint();
    char wide[10], narrow[9];
    int length = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        do
            wide[length++] = '0' + number % 10; // expect: buffer-overflow safe
        while (number /= 10);
        break;
    case 1:
        do
            narrow[length++] = '0' + number % 10; // expect: buffer-overflow bug, never definite
        while (number /= 10);
        break;
    case 2:
        for (const struct unit *unit = units; unit->name; unit++) // expect: buffer-overflow safe
            if (__VERIFIER_nondet_int())
                return 7200 / unit->scale; // expect: division-by-zero safe
        break;
    case 3:
        while (__VERIFIER_nondet_int())
            length++; // expect: signed-overflow bug, never definite
        return 100 / (length - 1000); // expect: division-by-zero bug, never definite
    }
    return 0;
}
