// A destructor runs after main has cleared its divisor.
#include <assert.h>
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

static int users;

__attribute__((constructor(101))) static void first(void) {
    users = 1;
}

__attribute__((constructor(102))) static void second(void) {
    users *= 4;
}

__attribute__((destructor)) static void last(void) {
    printf("%d\n", 8 / users); // expect: division-by-zero bug
}

int main(void) {
    assert(users == 4); // expect: assertion safe
    users = __VERIFIER_nondet_int() & 1;
    return 0;
}
