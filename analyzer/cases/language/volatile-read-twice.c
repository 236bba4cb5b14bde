// A handler may change a flag between its test and its use.
#include <signal.h>

static volatile sig_atomic_t divisor = 1;

static void on_signal(int number) {
    divisor = 0;
}

int main(void) {
    signal(SIGUSR1, on_signal);
    int copy = divisor;
    if (copy <= 0 || divisor == 0)
        return 0;
    raise(SIGUSR1);
    int share = 8 / copy; // expect: division-by-zero safe
    return share / divisor; // expect: division-by-zero bug
}
