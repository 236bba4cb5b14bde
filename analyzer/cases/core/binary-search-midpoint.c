// The midpoint lies between the ends, unless their distance overflows.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

static int table[100];

static int search(int key) {
    int low = 0, high = 99;
    while (low <= high) {
        int middle = low + (high - low) / 2; // expect: signed-overflow safe
        if (table[middle] == key)            // expect: buffer-overflow safe
            return middle;
        if (table[middle] < key)
            low = middle + 1;
        else
            high = middle - 1;
    }
    return -1;
}

int main(void) {
    int low = __VERIFIER_nondet_int(), high = __VERIFIER_nondet_int();
    if (low < -2000000000 || high < -2000000000)
        return search(high);
    int middle = low + (high - low) / 2; // expect: signed-overflow bug
    assert(middle >= -2000000000);       // expect: assertion bug
    return 0;
}
