// A recursion indexes its cache by an argument that falls to a base case.

extern int __VERIFIER_nondet_int(void);

static unsigned cache[21];

static unsigned fibonacci(int n) {
    if (n < 2)
        return n;
    if (cache[n] == 0) // expect: buffer-overflow safe
        cache[n] = fibonacci(n - 1) + fibonacci(n - 2); // expect: signed-overflow safe
    return cache[n];
}

static int factorial(int n) {
    if (n <= 1)
        return 1;
    return n * factorial(n - 1); // expect: signed-overflow bug
}

int main(void) {
    int n = __VERIFIER_nondet_int();
    return n >= 0 && n <= 20 && fibonacci(n) + factorial(n) == 0;
}
