// A pointer to the local of a block dangles after it.

int main(void) {
    int outer = 1, *p = &outer;
    for (int i = 0; i < 3; i++) {
        int inner = i, *q = &inner;
        *p = *q; // expect: use-after-free safe
    }
    {
        int inner = 2;
        p = &inner;
        *p += 1; // expect: use-after-free safe
    }
    return *p; // expect: use-after-free error
}
