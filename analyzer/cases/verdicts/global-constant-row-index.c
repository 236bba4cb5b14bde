// A variable index leaves a constant row of a global.

int grid[3][4];
int main(int argc, char **argv) {
    int j = 4 + (argc > 1);
    grid[0][j] = 1; // expect: buffer-overflow bug
    grid[1][j] = 1; // expect: buffer-overflow bug
    return 0;
}
