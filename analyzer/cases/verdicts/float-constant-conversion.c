// Constants that do not fit.

int main(int argc, char **argv) {
    int a = 0; unsigned b = 0;
    if (argc == 1) a = (int)1e10; // expect: float-conversion bug
    if (argc == 2) b = (unsigned)-1.5; // expect: float-conversion bug
    return 0;
}
