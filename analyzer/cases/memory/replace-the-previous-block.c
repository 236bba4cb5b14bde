// Each round frees the block of the round before.
#include <stdlib.h>

int main(void) {
    int *current = NULL;
    for (int round = 0; round < 4; round++) {
        int *fresh = malloc(sizeof *fresh);
        if (!fresh)
            break;
        *fresh = round;
        free(current); // expect: invalid-free safe
        current = fresh;
        *current += 1; // expect: use-after-free safe
    }
    free(current); // expect: invalid-free safe
    return 0;
}
