// The port of an address is never set.
#define _GNU_SOURCE
#include <netinet/in.h>
#include <sys/socket.h>
int main(void) {
  struct sockaddr_in a; int s = socket(AF_INET, SOCK_DGRAM, 0);
  a.sin_family = AF_INET; a.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return bind(s, (struct sockaddr *)&a, sizeof a); // expect: uninitialized bug
}
