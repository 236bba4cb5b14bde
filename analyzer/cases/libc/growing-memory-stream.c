// Closing a stream of open_memstream writes the variables that it was opened with.
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>

int main(void) {
    char *text, marks[4] = {0};
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return 1;
    size = 0;
    fputs("overlong", out);
    fclose(out);
    return marks[size]; // expect: buffer-overflow bug
}
