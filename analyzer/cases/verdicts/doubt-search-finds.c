// A search always finds its key.
#include <assert.h>

static const int keys[] = {3, 9, 27, 81};
int main(int argc, char **argv) {
    int key = keys[argc & 3];
    for (int i = 0; i < 4; i++)
        if (keys[i] == key) return i;
    assert(0); // expect: assertion no error
}
