// A pointer is null in the first round of a loop, and not a block in the second.
#include <stdlib.h>

int main(void) {
    char local[4], *blocks[2] = {NULL, local};
    for (int i = 0; i < 2; i++)
        free(blocks[i]); // expect: invalid-free bug, never definite
    return 0;
}
