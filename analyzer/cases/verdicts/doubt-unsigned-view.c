// The input is converted to unsigned and leaves a gap.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    long c = (unsigned)getchar();
    if (c == 1000) assert(0); // expect: assertion no error
    return 0;
}
