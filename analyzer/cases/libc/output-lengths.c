// How long the output of a format can be.
#include <assert.h>
#include <stdio.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(int argc, char **argv) {
    char text[8];
    int value = __VERIFIER_nondet_int();
    const char *word = argc > 1 ? argv[1] : "";
    switch (__VERIFIER_nondet_int()) {
    case 0:
        sprintf(text, "[%.5s]", word); // expect: buffer-overflow safe
        break;
    case 1:
        sprintf(text, "[%.6s]", word); // expect: buffer-overflow bug, never definite
        break;
    case 2:
        sprintf(text, "%8d", value); // expect: buffer-overflow error
        break;
    case 3:
        sprintf(text, "%+d:%#x", value & 7, value & 255); // expect: buffer-overflow safe
        break;
    case 4:
        sprintf(text, "%02x%02x", value & 255, value >> 8 & 255);
        assert(strlen(text) == 4); // expect: assertion safe
        break;
    case 5:
        sprintf(text, "%.2f", (value & 255) / 2.0); // expect: buffer-overflow safe
        break;
    case 6:
        snprintf(text, sizeof text, "<%s>", word);
        return text[strlen(text) - 1]; // expect: buffer-overflow safe
    case 7:
        sprintf(text, "%c", value & 1);
        return 10 / (int)strlen(text); // expect: division-by-zero bug, never definite
    case 8:
        sprintf(text, "%*d", value & 15, 1); // expect: buffer-overflow bug, never definite
        break;
    }
    return 0;
}
