// A division lies behind an impossible value of a mask.
#include <stdio.h>

int main(int argc, char **argv) {
    int size = getchar() & 12, d = 0;
    if (size == 0 || size == 4 || size == 8 || size == 12) d = 1;
    return 100 / d; // expect: division-by-zero no error
}
