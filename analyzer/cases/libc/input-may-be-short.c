// A size that is too large is a fault only if the input is long enough.
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include <unistd.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char line[8];
    long got = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        if (fgets(line, 64, stdin) != NULL) // expect: buffer-overflow bug, never definite
            return 1 / (got != 0); // expect: division-by-zero error
        break;
    case 1:
        got = read(0, line, 64); // expect: buffer-overflow bug, never definite
        if (got > 0)
            return line[got - 1]; // expect: buffer-overflow safe
        break;
    case 2:
        got = fread(line, 2, 32, stdin); // expect: buffer-overflow bug, never definite
        break;
    case 3:
        snprintf(line, 64, "%s", "short"); // expect: buffer-overflow safe
        return line[strlen(line)]; // expect: buffer-overflow safe
    case 4:
        snprintf(line, 64, "%s", "far too long"); // expect: buffer-overflow error
        break;
    case 5:
        memcpy(line, "a:b", 4);
        return memchr(line, ':', 4) != NULL; // expect: buffer-overflow safe
    }
    return 0;
}
