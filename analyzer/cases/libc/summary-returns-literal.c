// A summarised call returns a block or a literal, which is then written.
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
// options: --context none
static char *name(int own) { char *p = own ? strdup("abc") : "abc"; if (!p) exit(1); return p; }
int main(int argc, char **argv) {
  name(argc > 1)[0] = 'x'; // expect: buffer-overflow bug
  return 0;
}
