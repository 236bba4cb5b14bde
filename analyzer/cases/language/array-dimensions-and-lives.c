// The dimensions and the lives of variable-length arrays, beside blocks of `alloca`.
#include <alloca.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int rows = __VERIFIER_nondet_int() & 3, *kept = 0;
    int *spare = alloca(rows); // expect: buffer-overflow safe
    for (int round = 0; round < 2; round++) {
        int first[rows + 1], second[rows + 2]; // expect: buffer-overflow safe
        first[0] = second[0] = round;          // expect: use-after-free safe
        kept = second;
    }
    if (__VERIFIER_nondet_int())
        return *kept; // expect: use-after-free bug
    char grid[2][rows]; // expect: buffer-overflow bug
    return sizeof grid > 0 && spare;
}
