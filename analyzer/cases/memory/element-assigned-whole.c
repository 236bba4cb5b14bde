// A struct is assigned to an element past the end of a member array.

extern int __VERIFIER_nondet_int(void);

struct point {
    int x, y;
};
struct path {
    struct point points[3];
    int count, closed, width, colour;
};

int main(void) {
    struct path path = {0};
    struct point origin = {0, 0};
    for (int i = 0; i < 3; i++)
        path.points[i] = origin; // expect: buffer-overflow safe
    path.points[__VERIFIER_nondet_int() & 4] = origin; // expect: buffer-overflow bug, never definite
    return 0;
}
