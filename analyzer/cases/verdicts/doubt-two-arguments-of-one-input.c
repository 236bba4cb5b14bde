// A value is computed from the input before it is tested.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int c = getchar(), next = c + 1;
    if (c < 10) return 0;
    if (next < 5) assert(0); // expect: assertion no error
    return 0;
}
