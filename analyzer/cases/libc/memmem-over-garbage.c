// memmem and memrchr search an unwritten block.
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(int argc, char **argv) {
  char *b = malloc(16); if (!b) return 1;
  if (argc > 1 && memrchr(b, 'a', 16)) puts("x"); // expect: uninitialized bug
  if (memmem(b, 16, "ab", 2)) puts("x"); // expect: uninitialized bug
  return 0;
}
