// Every int but the least has an absolute value.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[10] = {0}, x = __VERIFIER_nondet_int();
    if (x > -10 && x < 10)
        return a[x < 0 ? -x : x]; // expect: buffer-overflow safe
    return (x < 0 ? -x : x) > 0; // expect: signed-overflow bug, never definite
}
