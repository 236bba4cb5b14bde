// A handler frees the string that strtok is splitting.
#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <string.h>
static char *s;
static void on(int n) { free(s); }
int main(void) {
  if (!(s = strdup("a,b"))) return 1;
  strtok(s, ","); signal(SIGUSR1, on); raise(SIGUSR1);
  return strtok(NULL, ",") == NULL; // expect: use-after-free bug
}
