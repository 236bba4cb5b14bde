// getline owns a block that the caller frees, even after a failure.
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char *line = NULL, *first = NULL;
    size_t capacity = 0, longest = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        while (getline(&line, &capacity, stdin) != -1)
            longest = strlen(line); // expect: buffer-overflow safe
        free(line); // expect: invalid-free safe
        break;
    case 1:
        if (getline(&line, &capacity, stdin) > 0)
            longest = line[0]; // expect: null-dereference safe
        free(line);
        break;
    case 2:
        if (getline(&line, &capacity, stdin) < 0)
            break;
        first = line;
        free(line);
        return *first; // expect: use-after-free error
    }
    return 0;
}
