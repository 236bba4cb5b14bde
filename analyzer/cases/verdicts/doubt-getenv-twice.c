// A variable of the environment is read twice.
#include <assert.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (!getenv("HOME")) return 1;
    const char *home = getenv("HOME");
    if (!home) assert(0); // expect: assertion no error
    return 0;
}
