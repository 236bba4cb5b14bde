// One function of a table fails for certain on the arguments that all get.

extern int __VERIFIER_nondet_int(void);

static int add(int a, int b) {
    return a + b; // expect: signed-overflow safe
}

static int divide(int a, int b) {
    return a / b; // expect: division-by-zero error
}

static int (*const operations[])(int, int) = {add, divide};

int main(void) {
    return operations[__VERIFIER_nondet_int() & 1](6, 0) == 0;
}
