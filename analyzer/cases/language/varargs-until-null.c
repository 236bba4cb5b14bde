// Extra arguments end with a null pointer, and a list is handed on.
#include <stdarg.h>

extern int __VERIFIER_nondet_int(void);

static int first_letters(const char *word, ...) {
    va_list words;
    int letters = 0;
    va_start(words, word);
    for (; word; word = va_arg(words, const char *))
        letters ^= word[0]; // expect: null-dereference safe
    va_end(words);
    return letters;
}

static int divide_list(int value, va_list divisors) {
    return value / va_arg(divisors, int); // expect: division-by-zero bug
}

static int divide(int value, ...) {
    va_list divisors, copy;
    va_start(divisors, value);
    va_copy(copy, divisors);
    value = divide_list(value, copy);
    va_end(copy);
    va_end(divisors);
    return value;
}

int main(void) {
    return divide(first_letters("a", "b", (char *)0), __VERIFIER_nondet_int());
}
