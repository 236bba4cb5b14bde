// A block is sized from a string's length, with and without room for the terminator.
// options: --domain dbm
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(int argc, char **argv) {
    if (argc < 1)
        return 0;
    const char *name = argv[0];
    size_t length = strlen(name);
    char *roomy = malloc(length + 1);
    char *tight = malloc(length);
    if (roomy == NULL || tight == NULL)
        return 1;
    int vowels = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        strcpy(roomy, name); // expect: buffer-overflow safe
        break;
    case 1:
        strcpy(tight, name); // expect: buffer-overflow bug
        break;
    case 2:
        memcpy(tight, name, length); // expect: buffer-overflow safe
        break;
    case 3:
        for (size_t i = 0; i < length; i++)
            vowels |= name[i] == 'a'; // expect: buffer-overflow safe
        break;
    }
    return vowels;
}
