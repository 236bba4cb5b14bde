// The longer view of a union in a struct.
#include <string.h>

struct s { int kind; union { long words[2]; char text[40]; } u; int after; } g;
int main(int argc, char **argv) {
    struct s v = {0};
    strcpy(v.u.text, "012345678901234567890123"); // expect: buffer-overflow safe
    strcpy(g.u.text, "012345678901234567890123"); // expect: buffer-overflow safe
    v.u.text[30] = 1; // expect: buffer-overflow safe
    g.u.text[30] = 1; // expect: buffer-overflow safe
    char *p = &g.u.text[20];
    p[-10] = 1; // expect: buffer-overflow safe
    return 0;
}
