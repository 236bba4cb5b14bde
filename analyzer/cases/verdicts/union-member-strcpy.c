// strcpy overflows an array in a union in a struct.
#include <string.h>

struct msg { int kind; union { char text[8]; long number; } u; int checked; };
int main(int argc, char **argv) {
    struct msg m = {0};
    strcpy(m.u.text, "0123456789"); // expect: buffer-overflow bug
    return m.checked;
}
