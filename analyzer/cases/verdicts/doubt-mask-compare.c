// A masked value is 0 or the mask.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int bit = getchar() & 8;
    if (bit == 0) return 0;
    if (bit == 8) return 1;
    assert(0); // expect: assertion no error
}
