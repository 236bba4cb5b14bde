// An argument is converted twice.
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc < 2 || atoi(argv[1]) <= 0) return 1;
    int n = atoi(argv[1]), *p = 0;
    if (n <= 0) return *p; // expect: null-dereference no error
    return 0;
}
