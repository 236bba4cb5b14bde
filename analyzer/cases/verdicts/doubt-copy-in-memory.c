// The input is tested as a variable and as a stored copy.
#include <assert.h>
#include <stdio.h>

static int saved;
int main(int argc, char **argv) {
    int c = getchar();
    saved = c;
    if (c < 10) return 0;
    if (saved < 5) assert(0); // expect: assertion no error
    return 0;
}
