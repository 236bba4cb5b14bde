// An argument exists because argc says so.
#include <assert.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc < 2) return 0;
    assert(argv[1] != 0); // expect: assertion no error
    if (strlen(argv[1]) == 0) return 0;
    if (argv[1][0] == 0) assert(0); // expect: assertion no error
    return 0;
}
