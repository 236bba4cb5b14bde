// optarg is null only after an option that takes no argument.
#define _GNU_SOURCE
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

static char *words[] = {"tool", "-n", "3", "-v", NULL};

static int careful(int count, char **arguments) {
    int letter, number = 0;
    while ((letter = getopt(count, arguments, "vn:")) != -1) {
        switch (letter) {
        case 'n':
            number = atoi(optarg); // expect: null-dereference safe
            break;
        case 'v':
            break;
        default:
            exit(2);
        }
    }
    return number;
}

static int careless(int count, char **arguments) {
    int letter, first = 0;
    while ((letter = getopt(count, arguments, "vn:")) != -1)
        if (letter == 'v')
            first = optarg[0]; // expect: null-dereference bug
    return first;
}

static int with_long_options(int count, char **arguments) {
    static const struct option options[] = {
        {"number", required_argument, NULL, 'n'}, {"colour", optional_argument, NULL, 'c'}, {0}};
    int letter, length = 0;
    while ((letter = getopt_long(count, arguments, "vn:", options, NULL)) != -1)
        if (letter == 'n')
            length = (int)strlen(optarg); // expect: null-dereference safe
    return length;
}

int main(void) {
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return careful(4, words);
    case 1:
        return careless(4, words);
    case 2:
        return with_long_options(4, words);
    }
    return 0;
}
