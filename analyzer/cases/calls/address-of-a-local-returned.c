// A local dies with its call, and a static does not.

extern int __VERIFIER_nondet_int(void);

static int *saved;

static char *on_stack(void) {
    char name[8] = "stack";
    char *p = name;
    return p;
}

static char *in_static(void) {
    static char name[8] = "static";
    return name;
}

static void remember(int value) {
    saved = &value;
}

int main(void) {
    switch (__VERIFIER_nondet_int()) {
    case 0:
        return in_static()[0] == 0; // expect: use-after-free safe
    case 1:
        return on_stack()[0] == 0; // expect: use-after-free error
    case 2:
        remember(3);
        return *saved; // expect: use-after-free error
    }
    return 0;
}
