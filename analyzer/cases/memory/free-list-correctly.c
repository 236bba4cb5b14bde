// A list is freed node by node.
#include <stdlib.h>

struct node {
    struct node *next;
};

int main(void) {
    struct node *head = NULL;
    for (int i = 0; i < 3; i++) {
        struct node *node = malloc(sizeof *node);
        if (!node)
            break;
        node->next = head;
        head = node;
    }
    while (head) {
        struct node *next = head->next; // expect: null-dereference safe
        free(head);
        head = next;
    }
    return 0;
}
