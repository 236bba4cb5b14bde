// A loop's result is known to the reader alone.

int main(int argc, char **argv) {
    int s = 0, *p = 0;
    for (int i = 0; i < 100; i++) s += 2;
    if (s != 200) return *p; // expect: null-dereference no error
    return 0;
}
