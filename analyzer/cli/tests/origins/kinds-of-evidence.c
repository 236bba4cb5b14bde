// Each of these is a bug of its own, and the checked allocation is the origin of none.
#include <stdlib.h>
#include <string.h>
extern int __VERIFIER_nondet_int(void);
struct options { int level; };
extern struct options *load(void);
static char name[16];
static int table[8];
static int *checked(int fail) {
    int *block = malloc(sizeof *block);
    if (!block)
        exit(1);
    *block = 0;
    return fail ? NULL : block; // origin: A
}
int main(int argc, char **argv) {
    struct options *options = load();
    if (argc < 2)
        return 0;
    switch (__VERIFIER_nondet_int()) {
    case 0: strcpy(name, argv[1]); break; // from: itself buffer-overflow likely
    case 1: return table[atoi(argv[1])]; // from: itself buffer-overflow likely
    case 2: return *checked(argc > 3); // from: A null-dereference likely
    case 3:
        if (options) // origin: B
            table[0] = 1;
        return options->level; // from: B null-dereference likely
    case 4: return table[argc + 100]; // from: itself buffer-overflow certain
    }
    return 0;
}
