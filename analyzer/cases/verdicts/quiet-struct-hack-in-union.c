// A struct with a short last array gets its room from a union.
#include <string.h>

struct msg { int length; char data[4]; };
int main(int argc, char **argv) {
    union { struct msg m; char room[64]; } u = {0};
    struct msg *m = &u.m;
    strcpy(m->data, "0123456789"); // expect: buffer-overflow no error
    return 0;
}
