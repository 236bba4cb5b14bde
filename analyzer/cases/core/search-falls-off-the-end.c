// A search that finds nothing leaves its index at the length.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int table[5], key = __VERIFIER_nondet_int(), i;
    for (i = 0; i < 5; i++)
        table[i] = i;
    for (i = 0; i < 5; i++)
        if (table[i] == key) // expect: uninitialized safe
            break;
    if (i < 5)
        table[i] = 0; // expect: buffer-overflow safe
    table[i] = 1; // expect: buffer-overflow bug, never definite
    return 0;
}
