// A matrix is an array of rows, each allocated alone.
#include <stdlib.h>

int main(void) {
    int **rows = malloc(3 * sizeof *rows);
    if (!rows)
        return 0;
    for (int i = 0; i < 3; i++) {
        rows[i] = calloc(5, sizeof(int)); // expect: buffer-overflow safe
        if (!rows[i])
            exit(0);
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 5; j++)
            rows[i][j] = i + j; // expect: buffer-overflow safe
    rows[1][2] = 0; // expect: null-dereference safe
    return rows[2][5]; // expect: buffer-overflow error
}
