// Where calls are summarised, a doubtful value raises an alarm at its first use only.
// options: --context none
extern int __VERIFIER_nondet_int(void);

static int half(int value) { return value / 2; }

int main(void) {
    int width, depth;
    if (half(__VERIFIER_nondet_int())) {
        width = 80;
        depth = 2;
    }
    if (width > 40)       // expect: uninitialized bug
        return depth % 2; // expect: uninitialized bug
    return 100 / width;   // expect: division-by-zero bug
}
