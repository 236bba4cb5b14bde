// The result of container_of goes to the library whole.
#include <stddef.h>
#include <stdio.h>

struct link { int id; char tag[4]; };
struct node { long key; struct link link; long value; };
int main(int argc, char **argv) {
    struct node n = {0};
    struct link *l = &n.link;
    struct node *o = (struct node *)((char *)l - offsetof(struct node, link));
    fwrite(o, sizeof *o, 1, stdout); // expect: buffer-overflow safe
    return 0;
}
