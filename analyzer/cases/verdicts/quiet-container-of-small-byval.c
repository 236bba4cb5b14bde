// A small struct from container_of is passed by value.
#include <stddef.h>

struct pair { short id; char tag[4]; short n; };
static int id(struct pair p) { return p.id; }
int main(int argc, char **argv) {
    struct pair p = {0};
    char *t = p.tag;
    return id(*(struct pair *)(t - offsetof(struct pair, tag))); // expect: buffer-overflow safe
}
