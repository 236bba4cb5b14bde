// Globals point to themselves and to each other.

struct node {
    struct node *next;
    int weight;
};
extern struct node second;
struct node first = {&second, 1}, second = {&first, 0};

int main(void) {
    int share = 4 / first.next->next->weight; // expect: division-by-zero safe
    return share / first.next->weight; // expect: division-by-zero error
}
