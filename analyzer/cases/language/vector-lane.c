// A lane of a vector may be zero.

extern int __VERIFIER_nondet_int(void);

typedef int lanes __attribute__((vector_size(16)));

int main(void) {
    lanes a = {1, 2, 3, __VERIFIER_nondet_int() & 1}, b = a + a;
    int table[4] = {0};
    table[b[0] & 3] = 1; // expect: buffer-overflow safe
    return 8 / b[3]; // expect: division-by-zero bug, never definite
}
