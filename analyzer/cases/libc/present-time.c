// The present is a time that every calendar function takes; another time may be too large.
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

int main(void) {
    time_t now = time(NULL), given;
    struct timespec fine;
    char tenths[10] = {0};
    puts(ctime(&now)); // expect: null-dereference safe
    clock_gettime(CLOCK_MONOTONIC, &fine);
    tenths[fine.tv_nsec / 100000000] = 1; // expect: buffer-overflow safe
    if (scanf("%ld", &given) != 1)
        return localtime(&now)->tm_hour; // expect: null-dereference safe
    return localtime(&given)->tm_hour; // expect: null-dereference bug
}
