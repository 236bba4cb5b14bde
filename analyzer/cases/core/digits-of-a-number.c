// A remainder indexes the digits only if the number is not negative.

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);

static const char digits[] = "0123456789abcdef";

int main(void) {
    unsigned value = __VERIFIER_nondet_uint();
    int number = __VERIFIER_nondet_int(), sum = 0;
    do {
        sum ^= digits[value % 16]; // expect: buffer-overflow safe
        value /= 16;
    } while (value != 0);
    sum ^= digits[number % 10]; // expect: buffer-overflow bug, never definite
    return sum & 1;
}
