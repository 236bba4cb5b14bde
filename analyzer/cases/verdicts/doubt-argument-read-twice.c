// The same argument is tested twice.
#include <assert.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc < 2 || strcmp(argv[1], "add") != 0) return 1;
    if (strcmp(argv[1], "add") == 0) return 0;
    assert(0); // expect: assertion no error
}
