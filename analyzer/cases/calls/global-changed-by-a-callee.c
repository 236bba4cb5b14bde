// A guard on a global holds across a call only if the callee leaves it alone.

extern int __VERIFIER_nondet_int(void);

static int length, table[8];
static unsigned calls;

static void count_call(void) {
    calls++;
}

static void append(void) {
    length++;
}

int main(void) {
    length = __VERIFIER_nondet_int();
    if (length < 0 || length >= 8)
        return 0;
    count_call();
    table[length] = 1; // expect: buffer-overflow safe
    append();
    table[length] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
