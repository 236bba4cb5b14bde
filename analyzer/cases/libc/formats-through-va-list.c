// A format is checked against the arguments that a va_list holds.
#include <stdarg.h>
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

static void fits(char *out, const char *format, ...) {
    va_list list;
    va_start(list, format);
    vsprintf(out, format, list); // expect: buffer-overflow safe
    va_end(list);
}

static void overflows(char *out, const char *format, ...) {
    va_list list;
    va_start(list, format);
    vsprintf(out, format, list); // expect: buffer-overflow error
    va_end(list);
}

static void report(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vfprintf(stdout, format, list); // expect: buffer-overflow bug
    va_end(list);
}

int main(void) {
    char text[8];
    char raw[2] = {'o', 'k'};
    switch (__VERIFIER_nondet_int()) {
    case 0:
        fits(text, "%s=%d", "n", 1234);
        break;
    case 1:
        overflows(text, "%s=%d", "total", 1234);
        break;
    case 2:
        report("%d %s\n", 1, raw);
        break;
    }
    return 0;
}
