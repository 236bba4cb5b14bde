// Atomic operations change their object.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int table[2] = {0}, next = 0, plain = 2;
    __atomic_fetch_add(&next, __VERIFIER_nondet_int() & 3, __ATOMIC_SEQ_CST);
    table[1] = 4 / plain; // expect: division-by-zero safe
    return table[next]; // expect: buffer-overflow bug, never definite
}
