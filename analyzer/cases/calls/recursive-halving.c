// A recursive search stays between its bounds, and gcd guards its remainder.

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

static const int keys[8] = {1, 2, 3, 4, 5, 6, 7, 8};

static int search(int key, int low, int high) {
    if (low > high)
        return -1;
    int middle = (low + high) / 2;
    int found = keys[middle]; // expect: buffer-overflow safe
    if (found == key)
        return middle;
    return found < key ? search(key, middle + 1, high) : search(key, low, middle - 1);
}

static unsigned gcd(unsigned a, unsigned b) {
    return b == 0 ? a : gcd(b, a % b); // expect: division-by-zero safe
}

int main(void) {
    search(__VERIFIER_nondet_int(), 0, 7);
    unsigned a = __VERIFIER_nondet_uint() & 2;
    return 8 / gcd(a, a * 3); // expect: division-by-zero bug, never definite
}
