// Blocks from one site are used and then freed one by one.
#include <stdlib.h>

int main(void) {
    char *lines[4] = {0};
    for (int i = 0; i < 4; i++) {
        lines[i] = malloc(8);
        if (lines[i])
            lines[i][7] = 0; // expect: null-dereference safe
    }
    for (int i = 0; i < 4; i++)
        free(lines[i]);
    if (lines[2])
        return lines[2][7]; // expect: use-after-free bug
    return 0;
}
