// A byte cannot reach 256, so only the break ends the loop.
#include <assert.h>

int main(void) {
    char table[256];
    int rounds = 0;
    for (unsigned char c = 0; c < 256; c++) {
        table[c] = 0; // expect: buffer-overflow safe
        if (++rounds > 300)
            break;
    }
    assert(rounds <= 256); // expect: assertion error
    return 0;
}
