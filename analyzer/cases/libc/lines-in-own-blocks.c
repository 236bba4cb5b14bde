// getline is given a block of the program's, with a capacity that is right or wrong.
#define _POSIX_C_SOURCE 200809L
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    size_t capacity = 64;
    char *line = malloc(capacity);
    if (!line)
        return 1;
    while (getline(&line, &capacity, stdin) > 1) // expect: buffer-overflow safe
        puts(basename("a/b")); // expect: buffer-overflow safe
    free(line);
    line = malloc(8);
    if (argc > 1)
        return basename("a/b/")[0]; // expect: buffer-overflow bug
    return getline(&line, &capacity, stdin) < 0; // expect: buffer-overflow bug
}
