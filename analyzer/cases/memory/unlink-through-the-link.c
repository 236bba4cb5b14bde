// A pointer to a link removes a node from a list on the stack.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

struct node {
    struct node *next;
    int key;
};

int main(void) {
    struct node c = {NULL, 3}, b = {&c, 2}, a = {&b, 1}, *head = &a;
    int key = __VERIFIER_nondet_int();
    struct node **link = &head;
    while (*link && (*link)->key != key)
        link = &(*link)->next; // expect: buffer-overflow safe
    *link = (*link)->next; // expect: null-dereference bug, never definite
    return 0;
}
