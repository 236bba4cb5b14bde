// A string is copied or printed onto itself.
#define _DEFAULT_SOURCE
#include <stdio.h>
#include <string.h>
#include <wchar.h>

int main(void) {
    char text[32] = "  indented";
    wchar_t wide[8] = L" wide";
    struct { char to[8], from[8]; } pair = {"", "abc"};
    strcpy(pair.to, pair.from); // expect: overlap safe
    strcat(pair.to, pair.from); // expect: overlap safe
    strncpy(pair.to, pair.from, sizeof pair.to); // expect: overlap safe
    sprintf(pair.to, "<%s>", pair.from); // expect: overlap safe
    switch (getchar()) {
    case 'c':
        return *strcpy(text, text + 2); // expect: overlap error
    case 'n':
        return *strncpy(text + 1, text, 4); // expect: overlap error
    case 'a':
        return *strcat(text, text); // expect: overlap error
    case 'p':
        return sprintf(text, "%s!", text); // expect: overlap error
    case 's':
        return snprintf(text, sizeof text, "> %s", text + 2); // expect: overlap error
    case 'w':
        return *wcscpy(wide, wide + 1); // expect: overlap error
    }
    return *strncat(text, text, 2); // expect: overlap safe
}
