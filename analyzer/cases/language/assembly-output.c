// Inline assembly writes its outputs and nothing else.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int out = 1, kept = 1;
    __asm__("" : "=r"(out) : "0"(__VERIFIER_nondet_int()));
    int share = 8 / kept; // expect: division-by-zero safe
    return share / out; // expect: division-by-zero bug, never definite
}
