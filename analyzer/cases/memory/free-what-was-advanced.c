// A cursor that has moved is not the start of its block.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char *block = calloc(8, 1);
    if (!block)
        return 0;
    char *cursor = block;
    for (int i = 0; i < 3 && __VERIFIER_nondet_int() > 0; i++)
        *cursor++ = ' '; // expect: buffer-overflow safe
    switch (__VERIFIER_nondet_int()) {
    case 0:
        free(cursor); // expect: invalid-free bug, never definite
        break;
    case 1:
        free(block + 1 - 1); // expect: invalid-free safe
        break;
    case 2:
        free(&cursor); // expect: invalid-free error
    }
    return 0;
}
