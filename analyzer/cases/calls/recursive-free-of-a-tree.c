// A recursion frees children before their parent, and the root is then read.
#include <stdlib.h>

struct tree {
    struct tree *left, *right;
};

static struct tree *build(int depth) {
    if (depth == 0)
        return NULL;
    struct tree *t = malloc(sizeof *t);
    if (!t)
        exit(0);
    t->left = build(depth - 1); // expect: null-dereference safe
    t->right = build(depth - 1); // expect: buffer-overflow safe
    return t;
}

static void destroy(struct tree *t) {
    if (!t)
        return;
    destroy(t->left); // expect: null-dereference safe
    destroy(t->right);
    free(t);
}

int main(void) {
    struct tree *root = build(2);
    destroy(root);
    return root->left != NULL; // expect: use-after-free bug
}
