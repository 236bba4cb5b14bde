// Nested loops set every element, whether the matrix is small or large.
extern unsigned int __VERIFIER_nondet_uint(void);

int main(void) {
    int small[10][20], large[40][50];
    for (int row = 0; row < 10; row++)
        for (int column = 0; column < 20; column++)
            small[row][column] = 1;
    for (int row = 0; row < 40; row++)
        for (int column = 0; column < 50; column++)
            large[row][column] = 2;
    unsigned row = __VERIFIER_nondet_uint(), column = __VERIFIER_nondet_uint();
    int first = 10 / small[row % 10][column % 20];  // expect: division-by-zero safe
    int second = 10 / large[row % 40][column % 50]; // expect: division-by-zero safe
    return first + second;
}
