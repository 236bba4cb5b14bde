// options: --checks +unsigned-overflow
// A length less a header wraps when the length is short.

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
    unsigned length = __VERIFIER_nondet_uint(), none = 0;
    if (length >= 8 && length - 8 == 3) // expect: unsigned-overflow safe
        return 1;
    if (__VERIFIER_nondet_int() > 5)
        return none - 1 > 0; // expect: unsigned-overflow error
    return length - 8 == 3; // expect: unsigned-overflow bug, never definite
}
