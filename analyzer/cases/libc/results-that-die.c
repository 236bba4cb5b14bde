// What a list, a directory or a glob_t holds goes with it.
#define _DEFAULT_SOURCE
#include <dirent.h>
#include <glob.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>

static int address(int channel) {
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST}, *list;
    struct sockaddr *last = NULL;
    if (getaddrinfo("192.0.2.1", NULL, &hints, &list))
        return 1;
    for (struct addrinfo *node = list; node; node = node->ai_next) { // expect: use-after-free safe
        bind(channel, node->ai_addr, node->ai_addrlen); // expect: buffer-overflow safe
        last = node->ai_addr;
    }
    freeaddrinfo(list);
    return last ? last->sa_family : 0; // expect: use-after-free bug
}

static int entry(void) {
    DIR *folder = opendir(".");
    struct dirent *first = folder ? readdir(folder) : NULL;
    if (!first)
        return 1;
    puts(first->d_name); // expect: buffer-overflow safe
    closedir(folder);
    return first->d_name[0]; // expect: use-after-free bug
}

static int complain(const char *path, int error) {
    return path[0] / (error - error); // expect: division-by-zero bug
}

static int paths(void) {
    glob_t found;
    int result = glob("/missing/*", 0, complain, &found);
    if (found.gl_pathc == 0 || result != 0) // expect: uninitialized safe
        return 1;
    globfree(&found);
    return found.gl_pathv[0] != NULL; // expect: null-dereference error
}

int main(void) {
    int choice = getchar();
    return choice == 'a' ? address(-1) : choice == 'e' ? entry() : paths();
}
