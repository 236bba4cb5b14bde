// The inner bound shrinks with the outer index.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int a[8];
    for (int i = 0; i < 8; i++)
        a[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < 7; i++)
        for (int j = 0; j < 7 - i; j++) {
            int right = a[j + 1]; // expect: buffer-overflow safe
            if (a[j] > right) {
                a[j + 1] = a[j];
                a[j] = right;
            }
        }
    for (int i = 1; i < 8; i++) {
        int key = a[i], j = i - 1;
        while (j >= 0 && a[j] > key) {
            a[j + 1] = a[j];
            j--;
        }
        a[j + 1] = key; // expect: buffer-overflow safe
    }
    return 0;
}
