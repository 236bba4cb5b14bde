// A callee exits on the input that would fail.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int c) { if (c % 10 == 0) exit(1); }
int main(int argc, char **argv) {
    int c = getchar();
    check(c);
    if (c == 20) assert(0); // expect: assertion no error
    return 0;
}
