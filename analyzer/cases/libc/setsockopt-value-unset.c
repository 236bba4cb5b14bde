// The value of an option is never set.
#define _GNU_SOURCE
#include <sys/socket.h>
int main(void) {
  int fd[2], on;
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, fd)) return 1;
  return setsockopt(fd[0], SOL_SOCKET, SO_REUSEADDR, &on, sizeof on); // expect: uninitialized bug
}
