// An object's table of methods has one that is not set.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

struct shape;
struct methods {
    int (*area)(const struct shape *);
    int (*corners)(const struct shape *);
};
struct shape {
    const struct methods *methods;
    int side;
};

static int square_area(const struct shape *s) {
    return s->side * s->side; // expect: signed-overflow safe
}
static int disc_area(const struct shape *s) {
    return 3 * s->side * s->side;
}
static int four(const struct shape *s) {
    return 4;
}
static const struct methods square = {square_area, four}, disc = {disc_area, NULL};

int main(void) {
    struct shape s = {__VERIFIER_nondet_int() > 0 ? &square : &disc, 5};
    int area = s.methods->area(&s); // expect: null-dereference safe
    int share = 100 / area; // expect: division-by-zero safe
    return share + s.methods->corners(&s); // expect: null-dereference bug, never definite
}
