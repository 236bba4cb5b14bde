// strtok goes on in a buffer that has been refilled with a longer line.
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
int main(void) {
  char s[32] = "a b", out[8];
  strtok(s, " ");
  strcpy(s, "x                   0123456789");
  char *t = strtok(NULL, " ");
  if (t) out[t - s] = 0; // expect: buffer-overflow bug
  return 0;
}
