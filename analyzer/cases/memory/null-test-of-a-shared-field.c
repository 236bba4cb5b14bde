// A field of a block with several instances is followed only where it was tested against null.
#include <stdlib.h>
#include <string.h>

struct node {
    struct node *child, *previous;
};

static struct node *make(void) {
    struct node *node = malloc(sizeof *node);
    if (node)
        memset(node, 0, sizeof *node);
    return node;
}

static void add(struct node *parent, struct node *item) {
    if (!parent || !item || parent == item)
        return;
    struct node *child = parent->child;
    if (child == NULL) {
        parent->child = item;
        item->previous = item;
    } else if (child->previous) { // expect: null-dereference safe
        child->previous = item; // expect: null-dereference safe
    }
}

int main(void) {
    struct node *root = make();
    add(root, make());
    add(root, make());
    return 0;
}
