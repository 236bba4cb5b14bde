// An entry of a table is never chosen.
#include <stdio.h>

static int good(int *p) { return 0; }
static int bad(int *p) {
    return *p; // expect: null-dereference no error
}
static int (*const table[])(int *) = {good, bad, good};
int main(int argc, char **argv) {
    return table[getchar() & 2](0);
}
