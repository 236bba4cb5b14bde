// A tree is built and measured by recursion.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct tree {
    struct tree *left, *right;
    int key;
};

static struct tree *insert(struct tree *t, int key) {
    if (!t) {
        t = calloc(1, sizeof *t);
        if (!t)
            exit(0);
        t->key = key; // expect: null-dereference safe
    } else if (key < t->key) {
        t->left = insert(t->left, key); // expect: buffer-overflow safe
    } else {
        t->right = insert(t->right, key); // expect: null-dereference safe
    }
    return t;
}

static unsigned size(const struct tree *t) {
    return t ? 1 + size(t->left) + size(t->right) : 0; // expect: uninitialized safe
}

int main(void) {
    struct tree *root = NULL;
    for (int i = 0; i < 3; i++)
        root = insert(root, __VERIFIER_nondet_int());
    if (size(root) == 0)
        return 1;
    return root->left->key > 0; // expect: null-dereference bug, never definite
}
