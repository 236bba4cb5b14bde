// An inner range is ruled out and then tested.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int c = getchar();
    if (c >= '0' && c <= '9') return 0;
    if (c == '5') assert(0); // expect: assertion no error
    return 0;
}
