// A string grows after it was measured, so its old length proves nothing.
// options: --domain dbm
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

static void extend(char *text) {
    strcat(text, "..");
}

int main(void) {
    char line[64] = "";
    char *text = line;
    if (__VERIFIER_nondet_int() > 0)
        strcpy(text, "word");
    char *copy = malloc(strlen(text) + 1);
    if (copy == NULL)
        return 1;
    extend(text);
    strcpy(copy, text); // expect: buffer-overflow bug
    return 0;
}
