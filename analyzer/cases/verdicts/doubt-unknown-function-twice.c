// An external predicate is asked twice.

int enabled(void);
int main(int argc, char **argv) {
    int x = 0, *p = 0;
    if (enabled()) p = &x;
    if (enabled()) return *p; // expect: null-dereference no error
    return 0;
}
