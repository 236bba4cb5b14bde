// getopt_long sets the variables that its table points to.
#include <getopt.h>
#include <stddef.h>

static int quiet = 1;
static const struct option options[] = {{"verbose", no_argument, &quiet, 0}, {0}};

int main(int argc, char **argv) {
    int plain = 1;
    struct option local[] = {{"fancy", no_argument, &plain, 0}, {0}};
    getopt_long(argc, argv, "", options, NULL);
    getopt_long(argc, argv, "", local, NULL);
    int share = 10 / quiet; // expect: division-by-zero bug
    return share / plain; // expect: division-by-zero bug
}
