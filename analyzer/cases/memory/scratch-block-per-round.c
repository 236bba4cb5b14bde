// Each round allocates, uses and frees a block of its own.
#include <stdlib.h>

int main(void) {
    char *kept = NULL;
    for (int round = 0; round < 4; round++) {
        char *scratch = malloc(16);
        if (!scratch)
            return 0;
        scratch[round] = 1; // expect: use-after-free safe
        kept = scratch;
        free(scratch); // expect: invalid-free safe
    }
    return kept[0]; // expect: use-after-free error
}
