// Each allocator has its own function to release with.
#define _DEFAULT_SOURCE
#include <dirent.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    struct addrinfo hints = {.ai_flags = AI_NUMERICHOST}, *list;
    FILE *file = tmpfile();
    DIR *folder = opendir(".");
    if (!file || !folder || getaddrinfo("192.0.2.1", NULL, &hints, &list))
        return 1;
    switch (getchar()) {
    case 'f':
        free(file); // expect: invalid-free error
        return 0;
    case 'd':
        return fclose((FILE *)folder); // expect: invalid-free error
    case 't':
        freeaddrinfo(list);
        freeaddrinfo(list); // expect: invalid-free error
        return 0;
    }
    freeaddrinfo(list); // expect: invalid-free safe
    closedir(folder); // expect: invalid-free safe
    return fclose(file); // expect: invalid-free safe
}
