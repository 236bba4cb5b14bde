// The library reads some fields of a struct, and no padding.
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <time.h>

static void ignore(int number) {}

int main(void) {
    struct sigaction action, old;
    action.sa_handler = ignore;
    action.sa_flags = 0;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, &old); // expect: uninitialized safe
    sigaction(SIGINT, &old, NULL); // expect: uninitialized safe

    sigset_t set;
    sigaddset(&set, SIGINT); // expect: uninitialized bug

    struct tm date;
    date.tm_year = 124, date.tm_mon = 1, date.tm_mday = 29;
    date.tm_hour = date.tm_min = date.tm_sec = 0;
    char text[32];
    strftime(text, sizeof text, "%F %%a %-H", &date); // expect: uninitialized safe
    strftime(text, sizeof text, "%a", &date); // expect: uninitialized bug
    timegm(&date); // expect: uninitialized safe

    struct timespec pause;
    pause.tv_sec = 0;
    nanosleep(&pause, NULL); // expect: uninitialized bug

    struct flock lock;
    lock.l_type = F_UNLCK, lock.l_whence = 0;
    fcntl(0, F_SETLK, &lock); // expect: uninitialized bug
    lock.l_start = lock.l_len = 0;
    fcntl(0, F_SETLK, &lock); // expect: uninitialized safe

    struct pollfd wanted[2];
    wanted[0].fd = wanted[1].fd = 0, wanted[0].events = POLLIN;
    if (poll(wanted, 1, 0) > 0 && wanted[0].revents) // expect: uninitialized safe
        return 1;
    poll(wanted, 2, 0); // expect: uninitialized bug

    struct sockaddr peer;
    socklen_t size;
    getsockname(0, &peer, &size); // expect: uninitialized bug

    struct addrinfo hints, *list;
    hints.ai_flags = AI_NUMERICHOST;
    return getaddrinfo("192.0.2.1", NULL, &hints, &list); // expect: uninitialized bug
}
