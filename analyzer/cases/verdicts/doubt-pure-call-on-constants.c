// Library calls on constants have one result.
#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc == 1 && atoi("12") != 12) assert(0); // expect: assertion no error
    if (argc == 2 && toupper('a') != 'A') assert(0); // expect: assertion no error
    char b[8];
    if (argc == 3 && snprintf(b, sizeof b, "%d", 5) < 0) assert(0); // expect: assertion no error
    if (argc == 4 && getpagesize() == 1) assert(0); // expect: assertion no error
    return 0;
}
