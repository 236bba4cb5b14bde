// A circular list has no null link.
#include <assert.h>

struct link {
    struct link *previous, *next;
};

static void insert(struct link *head, struct link *item) {
    item->next = head->next;
    item->previous = head;
    head->next->previous = item; // expect: null-dereference safe
    head->next = item;
}

int main(void) {
    struct link head = {&head, &head}, a, b;
    insert(&head, &a);
    insert(&head, &b);
    assert(head.next == &b && head.previous == &a); // expect: assertion safe
    unsigned count = 0;
    for (struct link *p = head.next; p != &head;) {
        p = p->next; // expect: null-dereference safe
        count++;
    }
    return count != 2;
}
