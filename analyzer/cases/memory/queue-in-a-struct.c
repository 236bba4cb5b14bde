// A queue keeps its indices beside its items.

extern int __VERIFIER_nondet_int(void);

struct queue {
    unsigned head, tail, count;
    int items[4];
};

static void put(struct queue *q, int item) {
    if (q->count == 4)
        return;
    q->items[q->tail] = item; // expect: buffer-overflow safe
    q->tail = (q->tail + 1) % 4;
    q->count++;
}

static int get(struct queue *q) {
    if (q->count == 0)
        return 0;
    int item = q->items[q->head]; // expect: buffer-overflow safe
    q->head = (q->head + 1) % 4;
    q->count--;
    return item;
}

int main(void) {
    struct queue q = {0};
    for (int i = 0; i < 20; i++) {
        if (__VERIFIER_nondet_int() > 0)
            put(&q, i);
        else
            get(&q);
    }
    return 0;
}
