// vsnprintf uses up its list.
#include <stdarg.h>
#include <stdio.h>

static void twice(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vsnprintf(NULL, 0, format, list); // expect: uninitialized safe
    vprintf(format, list); // expect: uninitialized bug
    va_end(list);
}

static void with_copy(const char *format, ...) {
    va_list list, copy;
    va_start(list, format);
    va_copy(copy, list);
    vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    vprintf(format, list); // expect: uninitialized safe
    va_end(list);
    va_start(list, format);
    vprintf(format, list); // expect: uninitialized safe
    va_end(list);
}

int main(void) {
    with_copy("%s\n", "text");
    twice("%s\n", "text");
    return 0;
}
