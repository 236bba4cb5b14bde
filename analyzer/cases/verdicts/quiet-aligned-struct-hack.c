// Padding follows the last array of an over-aligned heap struct.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) msg { int length; char data[2]; };
int main(int argc, char **argv) {
    struct msg *m = calloc(1, sizeof *m + 32);
    if (!m) return 1;
    strcpy(m->data, "01234567890123456789"); // expect: buffer-overflow no error
    return 0;
}
