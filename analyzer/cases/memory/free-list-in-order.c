// The next node must be read before its owner is freed.
#include <stdlib.h>

struct node {
    struct node *next;
    int value;
};

int main(void) {
    struct node *head = NULL;
    for (int i = 0; i < 3; i++) {
        struct node *node = malloc(sizeof *node);
        if (!node)
            exit(0);
        node->next = head; // expect: null-dereference safe
        node->value = i; // expect: use-after-free safe
        head = node;
    }
    while (head) {
        free(head);
        head = head->next; // expect: use-after-free bug
    }
    return 0;
}
