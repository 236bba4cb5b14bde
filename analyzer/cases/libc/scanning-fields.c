// Each conversion of scanf writes only if it and those before it match.
#include <stdio.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char line[8] = "", word[8], small[4];
    int first, second, used;
    if (fgets(line, sizeof line, stdin) == NULL)
        return 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        if (sscanf(line, "%d%n", &first, &used) == 1)
            return line[used]; // expect: buffer-overflow safe
        break;
    case 1:
        if (sscanf(line, "%d %d", &first, &second) >= 1 && second > 0) // expect: uninitialized bug
            return 1;
        break;
    case 2:
        if (sscanf(line, "%s", word) == 1) // expect: buffer-overflow safe
            return word[strlen(word) - 1]; // expect: buffer-overflow safe
        break;
    case 3:
        sscanf(line, "%4s", small); // expect: buffer-overflow bug, never definite
        break;
    case 4:
        if (sscanf(line, "%d", &first) == 1)
            return first + 1 > 0; // expect: signed-overflow safe
        break;
    case 5:
        sscanf("12 3", "%d %d", &first, &second);
        return first / second; // expect: division-by-zero safe
    case 6:
        sscanf("1 word", "%d %s", &first, small); // expect: buffer-overflow error
        break;
    }
    return 0;
}
