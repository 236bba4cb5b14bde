// One table holds indices into another.
#include <string.h>

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    int order[5], values[5] = {0};
    memset(order, 0, sizeof order);
    for (int i = 0; i < 5; i++)
        order[i] = 4 - i;
    int at = __VERIFIER_nondet_uint() % 5;
    values[order[at]] = 1; // expect: buffer-overflow safe
    order[2] = 5;
    values[order[at]] = 1; // expect: buffer-overflow bug, never definite
    values[order[2]] = 1; // expect: buffer-overflow error
    return 0;
}
