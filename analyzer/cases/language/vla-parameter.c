// A matrix of variable size is passed with its bounds.

extern int __VERIFIER_nondet_int(void);

static void clear(int rows, int columns, int m[rows][columns]) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            m[i][j] = 0; // expect: buffer-overflow safe
}

int main(void) {
    int rows = 3, columns = 4;
    int m[rows][columns];
    clear(rows, columns, m);
    int n = (__VERIFIER_nondet_int() & 7) + 1;
    char line[n];
    line[0] = 0; // expect: buffer-overflow safe
    line[4] = 0; // expect: buffer-overflow bug, never definite
    return 0;
}
