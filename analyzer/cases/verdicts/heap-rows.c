// An index leaves a row of a heap matrix.
#include <stdlib.h>

int main(int argc, char **argv) {
    int (*m)[4] = calloc(3, sizeof *m);
    if (!m) return 1;
    for (int j = 0; j <= 4; j++)
        m[0][j] = 1; // expect: buffer-overflow bug
    return 0;
}
