// Mutually recursive parsers share a cursor that one guard bounds.

extern char __VERIFIER_nondet_char(void);

static char input[16];
static int at;

static int peek(void) {
    return at < 16 ? input[at] : 0; // expect: buffer-overflow safe
}

static unsigned sum(void);

static unsigned atom(void) {
    int c = peek();
    if (c == 0)
        return 0;
    at++; // expect: signed-overflow safe
    return c == 1 ? sum() : c & 3;
}

static unsigned sum(void) {
    unsigned value = atom();
    if (peek() == 2) {
        at++;
        value /= atom(); // expect: division-by-zero bug
    }
    return value;
}

int main(void) {
    for (int i = 0; i < 16; i++)
        input[i] = __VERIFIER_nondet_char() & 6;
    return sum() > 9;
}
