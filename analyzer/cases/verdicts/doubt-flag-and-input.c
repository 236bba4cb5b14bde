// A flag records a test of the input.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int c = getchar(), big = 0;
    if (c > 100) big = 1;
    if (big && c <= 100) assert(0); // expect: assertion no error
    return 0;
}
