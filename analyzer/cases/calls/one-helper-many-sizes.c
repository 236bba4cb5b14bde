// One helper fills buffers of different sizes.
#include <stdlib.h>

static void fill(char *to, int count) {
    for (int i = 0; i < count; i++)
        to[i] = 'x'; // expect: buffer-overflow safe
}

static void terminate(char *to, int count) {
    to[count] = 0; // expect: buffer-overflow bug
}

int main(void) {
    char a[4], b[32], *c = malloc(100);
    if (!c)
        return 0;
    fill(a, sizeof a);
    fill(b, sizeof b);
    fill(c, 100);
    terminate(b, 31);
    terminate(a, sizeof a);
    return 0;
}
