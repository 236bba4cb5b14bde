// Calls that write less than they were asked to, or leave no terminator.
#define _DEFAULT_SOURCE
#include <regex.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

static int matches(int flags) {
    regex_t pattern;
    regmatch_t match[1];
    if (regcomp(&pattern, "b", REG_NOSUB) || regexec(&pattern, "abc", 1, match, flags))
        return 0;
    return match[0].rm_so > 0; // expect: uninitialized bug
}

static int places(void) {
    regex_t pattern;
    regmatch_t match[1];
    char text[] = "abc", bytes[3] = "abc";
    if (regcomp(&pattern, "b", REG_EXTENDED) || regexec(&pattern, text, 1, match, 0))
        return 0;
    text[match[0].rm_eo] = 0; // expect: buffer-overflow safe
    match[0].rm_so = 0, match[0].rm_eo = 3;
    regexec(&pattern, bytes, 1, match, REG_STARTEND); // expect: buffer-overflow safe
    match[0].rm_so = 0, match[0].rm_eo = 9;
    return regexec(&pattern, bytes, 1, match, REG_STARTEND); // expect: buffer-overflow bug
}

int main(void) {
    char code[4], host[256], stamp[8], link[32];
    if (scanf("%4c", code) == 1 && code[0] == 'a') // expect: uninitialized safe
        return code[3] == 'd'; // expect: uninitialized bug
    gethostname(host, sizeof host);
    puts(host); // expect: buffer-overflow safe
    struct utsname system;
    uname(&system);
    puts(system.machine); // expect: buffer-overflow safe

    struct tm date = {0};
    memset(stamp, 'x', sizeof stamp);
    stamp[0] = 0;
    strftime(stamp, sizeof stamp, "%d %m %Y", &date);
    puts(stamp); // expect: buffer-overflow bug

    struct sockaddr_un peer;
    socklen_t size = sizeof peer;
    if (!getsockname(0, (struct sockaddr *)&peer, &size) && peer.sun_family == AF_UNIX) // expect: uninitialized safe
        return peer.sun_path[0] == '/'; // expect: uninitialized bug

    ssize_t length = readlink("link", link, sizeof link - 1);
    if (length < 1)
        return matches(0) + places();
    link[sizeof link - 1] = 0;
    puts(link); // expect: uninitialized bug
    link[length] = 0;
    return puts(link); // expect: uninitialized safe
}
