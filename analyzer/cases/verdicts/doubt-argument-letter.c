// A letter of an argument is validated and then dispatched.
#include <assert.h>

int main(int argc, char **argv) {
    if (argc < 2) return 1;
    if (argv[1][0] != 'a' && argv[1][0] != 'b') return 1;
    switch (argv[1][0]) {
    case 'a': return 2;
    case 'b': return 3;
    default: assert(0); // expect: assertion no error
    }
}
