// Copying a struct with padding or an unset field is no use of them.

struct item {
    char kind;
    long value;
    int spare;
};

static struct item copy_of(struct item item) {
    return item;
}

int main(void) {
    struct item a, b;
    a.kind = 1;
    a.value = 2;
    b = copy_of(a); // expect: uninitialized safe
    if (b.kind + b.value != 3) // expect: uninitialized safe
        return 1;
    if (b.spare) // expect: uninitialized error
        return 2;
    return 0;
}
