// A callee overflows an array in a union in a struct.

struct msg { int kind; union { char text[8]; long number; } u; int checked; };
static void fill(char *p, int n) {
    for (int i = 0; i < n; i++)
        p[i] = 'x'; // expect: buffer-overflow bug
}
int main(int argc, char **argv) {
    struct msg m = {0};
    fill(m.u.text, 10);
    return m.checked;
}
