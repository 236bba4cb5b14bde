// A numbered argument is a freed string.
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
  char *s = strdup("a"); if (!s) return 1;
  free(s);
  return printf("%2$s %1$d\n", 1, s); // expect: use-after-free bug
}
