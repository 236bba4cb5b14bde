// Compound literals, designators and statement expressions make ordinary objects.

extern int __VERIFIER_nondet_int(void);

struct limits {
    int low, high, step;
};

static int steps(const struct limits *l) {
    return (l->high - l->low) / l->step; // expect: division-by-zero error
}

int main(void) {
    int widths[] = {[2] = 4, [5] = 8};
    int *pair = (int[]){1, 2};
    int last = ({ int n = sizeof widths / sizeof *widths; n - 1; });
    int share = 8 / widths[last]; // expect: division-by-zero safe
    if (__VERIFIER_nondet_int() > 0)
        return pair[2]; // expect: buffer-overflow error
    return share + steps(&(struct limits){.high = 4});
}
