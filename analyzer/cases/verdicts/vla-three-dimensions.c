// One of three dimensions is negative.

int main(int argc, char **argv) {
    int n = -1, m = 2, k = 2;
    char a[n][m][k]; // expect: buffer-overflow bug
    return 0;
}
