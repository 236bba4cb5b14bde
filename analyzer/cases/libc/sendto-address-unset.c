// The destination of sendto is never set.
#define _GNU_SOURCE
#include <sys/socket.h>
int main(void) {
  int fd[2]; struct { sa_family_t family; char path[6]; } a;
  if (socketpair(AF_UNIX, SOCK_DGRAM, 0, fd)) return 1;
  return sendto(fd[0], "x", 1, 0, (struct sockaddr *)&a, 2) < 0; // expect: uninitialized bug
}
