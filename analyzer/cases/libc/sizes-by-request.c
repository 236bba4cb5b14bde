// Another argument says how large a buffer must be.
#define _DEFAULT_SOURCE
#include <arpa/inet.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/select.h>

int main(void) {
    struct in_addr address;
    struct { int waiting, divisor; } state = {0, 1};
    char text[INET_ADDRSTRLEN], byte = 'a', encoded[MB_LEN_MAX];
    short columns;
    long few = 0;
    wchar_t wide;
    switch (getchar()) {
    case '6':
        return inet_pton(AF_INET6, "::1", &address); // expect: buffer-overflow bug
    case 'w':
        return ioctl(0, TIOCGWINSZ, &columns); // expect: buffer-overflow bug
    case 's':
        return select(200, (fd_set *)&few, NULL, NULL, NULL); // expect: buffer-overflow bug
    case 'c':
        return wctomb(&encoded[MB_LEN_MAX - 1], 0x20ac); // expect: buffer-overflow bug
    }
    ioctl(0, FIONREAD, &state.waiting);
    mbtowc(&wide, &byte, MB_LEN_MAX); // expect: buffer-overflow no error
    if (inet_pton(AF_INET, "192.0.2.1", &address) == 1) // expect: buffer-overflow safe
        puts(inet_ntop(AF_INET, &address, text, sizeof text)); // expect: null-dereference safe
    return state.waiting / state.divisor; // expect: division-by-zero safe
}
