// A tag says which member of a union holds.

extern int __VERIFIER_nondet_int(void);

struct value {
    enum { NUMBER, TEXT } tag;
    union {
        long number;
        const char *text;
    } as;
};

static int first(const struct value *v) {
    if (v->tag == TEXT)
        return v->as.text[0]; // expect: null-dereference safe
    return 100 / v->as.number; // expect: division-by-zero safe
}

int main(void) {
    struct value n = {NUMBER, {.number = 5}}, t = {TEXT, {.text = "x"}}, z = {NUMBER, {0}};
    if (first(&n) + first(&t) > 0 && __VERIFIER_nondet_int() > 0)
        return z.as.text[0]; // expect: null-dereference error
    return 0;
}
