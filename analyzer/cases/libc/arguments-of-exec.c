// execv reads each string of its array, up to the null.
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv) {
    char flag[2] = "-l";
    char *whole[] = {"ls", argv[0], NULL}, *open[] = {"ls", "-l"}, *cut[] = {"ls", flag, NULL};
    char *gap[3];
    gap[0] = "ls", gap[2] = NULL;
    switch (getchar()) {
    case 'o':
        return execv("/missing", open); // expect: buffer-overflow bug
    case 'c':
        return execv("/missing", cut); // expect: buffer-overflow bug
    case 'g':
        return execv("/missing", gap); // expect: uninitialized bug
    case 'a':
        return execv("/missing", argv + 1); // expect: buffer-overflow safe
    }
    return execv("/missing", whole); // expect: buffer-overflow safe
}
