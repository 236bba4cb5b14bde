// A pointer to a function must be cast back to its own type.

extern int __VERIFIER_nondet_int(void);

typedef void (*any_function)(void);

static int add(int a, int b) {
    return a ^ b;
}
static double half(double x) {
    return x / 2;
}

int main(void) {
    any_function f = (any_function)add, g = (any_function)half;
    any_function either = __VERIFIER_nondet_int() > 0 ? f : g;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return ((int (*)(int, int))f)(1, 1); // expect: call-type safe
    case 1:
        return ((int (*)(int))f)(1); // expect: call-type error
    case 2:
        return ((int (*)(int, int))g)(1, 1); // expect: call-type error
    case 3:
        return ((int (*)(int, int))either)(1, 1); // expect: call-type bug, never definite
    }
    return 0;
}
