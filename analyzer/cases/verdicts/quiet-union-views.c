// The views of a union have their own bounds.
#include <string.h>

union u { struct { char a[4]; char b[12]; } parts; char all[16]; } g;
int main(int argc, char **argv) {
    union u v = {0};
    v.all[10] = 1; // expect: buffer-overflow safe
    g.all[10] = 1; // expect: buffer-overflow safe
    strcpy(g.all, "0123456789"); // expect: buffer-overflow safe
    char *p = &g.all[5];
    p[-3] = 1; // expect: buffer-overflow safe
    return 0;
}
