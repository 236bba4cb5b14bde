// The parity of the input is tested twice.
#include <assert.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = rand();
    if (n % 2) return 0;
    if (n == 7) assert(0); // expect: assertion no error
    return 0;
}
