// The size of a pointer stands where that of its struct should.
#include <stdlib.h>

struct point {
    long x, y, z;
};

int main(void) {
    struct point *right = malloc(sizeof *right), *wrong = malloc(sizeof wrong);
    if (!right || !wrong)
        exit(0);
    right->z = 1; // expect: buffer-overflow safe
    wrong->x = 1; // expect: buffer-overflow safe
    wrong->z = 1; // expect: buffer-overflow error
    return 0;
}
