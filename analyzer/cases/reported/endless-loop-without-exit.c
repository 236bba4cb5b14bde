// A main loop that ends only by exit is still checked.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int history[4], at = 0;
    for (;;) {
        if (__VERIFIER_nondet_int() == 0)
            exit(0);
        history[at] = 1; // expect: buffer-overflow bug
        at = at < 4 ? at + 1 : 0;
    }
}
