// A plug-in can name the exported variables of the program, and no others.
#include <dlfcn.h>

int exported = 1;
static int private = 1;

int main(int argc, char **argv) {
    if (argc < 2 || !dlopen(argv[1], RTLD_NOW))
        return 1;
    int share = 10 / private; // expect: division-by-zero safe
    return share / exported; // expect: division-by-zero bug
}
