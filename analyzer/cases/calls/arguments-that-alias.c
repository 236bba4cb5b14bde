// A callee's two pointers are distinct in one call and the same in another.

static int apart(int *a, int *b) {
    *a = 1;
    *b = 0;
    return 8 / *a; // expect: division-by-zero safe
}

static int together(int *a, int *b) {
    *a = 1;
    *b = 0;
    return 8 / *a; // expect: division-by-zero error
}

int main(void) {
    int x, y;
    return apart(&x, &y) + together(&x, &x);
}
