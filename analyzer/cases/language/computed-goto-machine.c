// An interpreter jumps through a table of labels.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    static void *const labels[] = {&&halt, &&push, &&pop, &&pop};
    int stack[4] = {0}, top = 0;
next:
    goto *labels[__VERIFIER_nondet_int() & 3];
push:
    if (top < 4)
        stack[top++] = 1; // expect: buffer-overflow safe
    goto next;
pop:
    stack[--top] = 0; // expect: buffer-overflow bug, never definite
    goto next;
halt:
    return 0;
}
