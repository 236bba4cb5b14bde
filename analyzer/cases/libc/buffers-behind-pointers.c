// Vectors and cursors lead to the buffers that are read and written.
#define _DEFAULT_SOURCE
#include <iconv.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/uio.h>

static int convert(size_t claimed) {
    char text[] = "abcdef", result[4], *from = text, *to = result;
    size_t left = 6, room = sizeof result - 1;
    iconv_t converter = iconv_open("UTF-8", "ASCII");
    if (converter == (iconv_t)-1)
        return 1;
    iconv(converter, &from, &left, &to, &room); // expect: buffer-overflow safe
    *to = 0; // expect: buffer-overflow safe
    from = text, to = result, left = 6;
    return iconv(converter, &from, &left, &to, &claimed) != 0; // expect: buffer-overflow bug
}

int main(void) {
    char head[2] = {1, 1}, body[8];
    struct iovec parts[] = {{head, sizeof head}, {body, sizeof body}}, large = {body, 16};
    struct msghdr message = {.msg_iov = &large, .msg_iovlen = 1};
    switch (getchar()) {
    case 'w':
        return writev(1, parts, 2) < 0; // expect: uninitialized bug
    case 'm':
        return recvmsg(0, &message, 0) < 0; // expect: buffer-overflow bug
    case 'c':
        return convert(16);
    }
    readv(0, parts, 2); // expect: buffer-overflow safe
    return 10 / head[0]; // expect: division-by-zero bug
}
