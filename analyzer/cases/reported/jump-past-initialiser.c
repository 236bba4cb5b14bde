// A jump skips the initialiser of a declaration.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    if (__VERIFIER_nondet_int() > 0)
        goto done;
    int status = 0;
done:
    if (status) // expect: uninitialized bug, never definite
        return 1;
    return 0;
}
