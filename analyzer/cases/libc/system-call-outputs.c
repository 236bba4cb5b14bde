// Outputs are written on success, and some calls cannot fail.
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    struct stat status;
    struct timespec now;
    struct tm *parts;
    time_t moment = 0;
    char stamp[32], *pages;
    int code;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        stat("/no/such/file", &status);
        if (status.st_size > 0) // expect: uninitialized bug
            return 1;
        break;
    case 1:
        if (stat("/", &status) == 0 && status.st_size > 0) // expect: uninitialized safe
            return 1;
        break;
    case 2:
        clock_gettime(CLOCK_MONOTONIC, &now);
        if (now.tv_sec > 0) // expect: uninitialized safe
            return 1;
        break;
    case 3:
        if (fork() == 0)
            _exit(0);
        if (waitpid(-1, &code, 0) != -1 && code != 0) // expect: uninitialized safe
            return 1;
        break;
    case 4:
        if ((parts = gmtime(&moment)) == NULL)
            break;
        strftime(stamp, sizeof stamp, "%Y-%m-%d %H:%M", parts);
        return (int)strlen(stamp); // expect: buffer-overflow safe
    case 5:
        pages = mmap(NULL, 100, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (pages != MAP_FAILED)
            pages[99] = 1; // expect: buffer-overflow safe
        break;
    }
    return 0;
}
