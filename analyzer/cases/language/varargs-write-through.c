// A variadic function writes through its extra arguments.
#include <stdarg.h>

static void set_all(int value, int count, ...) {
    va_list targets;
    va_start(targets, count);
    for (int i = 0; i < count; i++)
        *va_arg(targets, int *) = value; // expect: null-dereference safe
    va_end(targets);
}

int main(void) {
    int a = 1, b = 1, c = 1;
    set_all(0, 2, &a, &b);
    int share = 1 / c; // expect: division-by-zero safe
    return share / b; // expect: division-by-zero bug
}
