// The number of arguments selects a certain fault.

int main(int argc, char **argv) {
    int table[4] = {0};
    if (argc == 2)
        return 8 / (argc - 2); // expect: division-by-zero error
    if (argc == 4)
        return table[argc]; // expect: buffer-overflow error
    return 0;
}
