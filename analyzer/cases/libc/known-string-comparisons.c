// Comparisons of known strings, and what a matching prefix says of a length.
#define _GNU_SOURCE
#include <assert.h>
#include <string.h>
#include <strings.h>

extern int __VERIFIER_nondet_int(void);

int main(int argc, char **argv) {
    char word[8] = "pear";
    char tag[4] = {'d', 'a', 't', 'a'};
    const char *argument = argc > 1 ? argv[1] : "";
    switch (__VERIFIER_nondet_int()) {
    case 0:
        assert(strcmp(word, "pear") == 0); // expect: assertion safe
        assert(strcmp(word, "peas") < 0); // expect: assertion safe
        assert(strcasecmp(word, "PEAR") == 0); // expect: assertion safe
        assert(memcmp(word, "pea", 3) == 0); // expect: assertion safe
        break;
    case 1:
        return 10 / strcmp(word, "pear"); // expect: division-by-zero error
    case 2:
        strcat(word, "s");
        assert(strncmp(word, "pears!", 5) == 0); // expect: assertion safe
        assert(strcmp(word, "pear") > 0); // expect: assertion safe
        break;
    case 3:
        return strncmp(tag, "da", 10); // expect: buffer-overflow safe
    case 4:
        if (strncmp(argument, "x", 1) == 0)
            return argument[1]; // expect: buffer-overflow safe
        break;
    case 5:
        return 10 / strcmp(argument, "x"); // expect: division-by-zero bug, never definite
    case 6:
        word[1] = (char)__VERIFIER_nondet_int();
        assert(strcmp(word, "pear") != 0 || word[0] == 'p'); // expect: assertion safe
        assert(strcmp(word, "pear") == 0); // expect: assertion bug
        break;
    }
    return 0;
}
