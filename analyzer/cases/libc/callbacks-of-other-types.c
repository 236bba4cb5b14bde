// The library calls what it is given, whatever its type.
#include <signal.h>
#include <stdlib.h>
#include <string.h>

typedef int (*Comparison)(const void *, const void *);

static void on_signal(int number, int code) {
    int pair[2] = {0}, at = 2;
    pair[at] = number; // expect: buffer-overflow bug
}

static int with_context(const void *left, const void *right, void *context) { return 0; }

int main(void) {
    char names[2][8] = {"bert", "anne"}, key[4] = "anne";
    signal(SIGINT, (void (*)(int))on_signal);
    bsearch("anne", names, 2, sizeof *names, (Comparison)strcmp); // expect: buffer-overflow safe
    qsort(names, 2, sizeof *names, (Comparison)with_context); // expect: call-type bug
    return !bsearch(key, names, 2, sizeof *names, (Comparison)strcmp); // expect: buffer-overflow bug
}
