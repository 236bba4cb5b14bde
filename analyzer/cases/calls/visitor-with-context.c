// A callback gets its state through a void pointer.

extern int __VERIFIER_nondet_int(void);

static void each(const int *items, int count, void (*visit)(int, void *), void *context) {
    for (int i = 0; i < count; i++)
        visit(items[i], context); // expect: call-type safe
}

static void keep_last(int item, void *context) {
    *(int *)context = item; // expect: buffer-overflow safe
}

static void keep_wide(int item, void *context) {
    *(long *)context = item; // expect: buffer-overflow error
}

int main(void) {
    int items[3] = {1, 2, 3}, last = 1;
    each(items, 3, keep_last, &last);
    if (10 / last > 0 && __VERIFIER_nondet_int() > 0) // expect: division-by-zero safe
        each(items, 3, keep_wide, &last);
    return 0;
}
