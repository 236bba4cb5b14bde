// That a signal handler may write an object does not make it initialised.
#include <signal.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static int *volatile watched;
static int level;

static void on_interrupt(int number) {
    level = number;
    if (watched)
        *watched = 1;
}

int main(void) {
    int local, unset;
    int *block = malloc(sizeof *block), *cleared = calloc(1, sizeof *cleared);
    if (!block || !cleared)
        return 0;
    signal(SIGINT, on_interrupt);
    switch (__VERIFIER_nondet_int()) {
    case 0:
        watched = &local;
        return local > 3; // expect: uninitialized bug
    case 1:
        watched = block;
        return *block > 3; // expect: uninitialized bug
    case 2:
        watched = cleared;
        return *cleared > 3; // expect: uninitialized safe
    default:
        return (level = unset, level > 3); // expect: uninitialized bug
    }
}
