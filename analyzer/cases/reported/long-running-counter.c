// A fault after a million rounds is found without running them.
#include <assert.h>

int main(void) {
    int i = 0;
    while (i < 1000000)
        i++; // expect: signed-overflow safe
    assert(i == 1000000); // expect: assertion safe
    return 1 / (i - 1000000); // expect: division-by-zero error
}
