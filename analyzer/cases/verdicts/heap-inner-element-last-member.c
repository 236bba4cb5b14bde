// An element of a member array in a heap block has no room to spare.
#include <stdlib.h>
#include <string.h>

struct item { int id; char name[8]; };
struct list { struct item items[3]; int count; };
int main(int argc, char **argv) {
    struct list *l = calloc(1, sizeof *l);
    if (!l) return 1;
    struct item *it = &l->items[1];
    strcpy(it->name, "0123456789"); // expect: buffer-overflow bug
    return l->items[2].id;
}
