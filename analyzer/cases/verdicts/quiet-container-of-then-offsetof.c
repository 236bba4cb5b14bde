// A field is reached by offsetof from the result of container_of.
#include <stddef.h>

struct link { struct link *next; char tag[8]; };
struct node { long key; struct link link; };
static long key_of(struct link *l, size_t link_at, size_t key_at) {
    return *(long *)((char *)l - link_at + key_at); // expect: buffer-overflow safe
}
int main(int argc, char **argv) {
    struct node nodes[2] = {0};
    return key_of(&nodes[1].link, offsetof(struct node, link), offsetof(struct node, key));
}
