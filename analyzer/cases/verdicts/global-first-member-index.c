// A variable index leaves the first member of a global.

struct { int slots[4]; int count; } table;
int main(int argc, char **argv) {
    for (int i = 0; i <= 4; i++)
        table.slots[i] = 1; // expect: buffer-overflow bug
    return 0;
}
