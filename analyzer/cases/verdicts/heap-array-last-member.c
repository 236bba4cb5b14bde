// The last member of one element of a heap array has no room to spare.
#include <stdlib.h>

struct rec { int id; char name[8]; };
static void mark(struct rec *r, int i) {
    r->name[i] = 1; // expect: buffer-overflow bug
}
int main(int argc, char **argv) {
    struct rec *all = calloc(4, sizeof *all);
    if (!all) return 1;
    mark(&all[1], 7 + (argc > 0));
    return all[2].id;
}
