// memchr searches bytes that were never written.
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
int main(void) {
  char b[16];
  b[0] = 'a';
  if (memchr(b, '\n', sizeof b)) puts("x"); // expect: uninitialized bug
  return 0;
}
