// An intrusive list whose links are a member array.
#include <stddef.h>

struct link { struct link *next; };
struct node { long key; struct link links[2]; };
int main(int argc, char **argv) {
    struct node n = {0}, copy;
    struct link *l = &n.links[0];
    struct node *o = (struct node *)((char *)l - offsetof(struct node, links));
    copy = *o; // expect: buffer-overflow safe
    long *key = &o->key;
    return *key + *(long *)o; // expect: buffer-overflow safe
}
