// A stack in a struct guards its push, and forgets to guard its pop.

extern int __VERIFIER_nondet_int(void);

struct stack {
    int items[4];
    int top;
};

static void push(struct stack *s, int value) {
    if (s->top < 4)
        s->items[s->top++] = value; // expect: buffer-overflow safe
}

static int pop(struct stack *s) {
    return s->items[--s->top]; // expect: buffer-overflow bug
}

int main(void) {
    struct stack s = {{0}, 0};
    for (int i = 0; i < 6; i++)
        if (__VERIFIER_nondet_int() > 6)
            push(&s, i);
    return pop(&s) > 9;
}
