// The length of the sender's address is never set.
#define _GNU_SOURCE
#include <sys/socket.h>
int main(void) {
  int fd[2]; char b[8]; struct sockaddr_storage a; socklen_t n;
  if (socketpair(AF_UNIX, SOCK_DGRAM, 0, fd)) return 1;
  return recvfrom(fd[0], b, 8, MSG_DONTWAIT, (struct sockaddr *)&a, &n) < 0; // expect: uninitialized bug
}
