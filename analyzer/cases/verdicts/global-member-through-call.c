// A callee overflows a middle member of a global.

struct { int id; int slots[4]; int count; } table;
static void clear(int *p, int n) {
    for (int i = 0; i < n; i++)
        p[i] = 0; // expect: buffer-overflow bug
}
int main(int argc, char **argv) {
    clear(table.slots, 5);
    return 0;
}
