// Settings are changed without tcgetattr.
#define _GNU_SOURCE
#include <termios.h>
int main(void) {
  struct termios t;
  cfmakeraw(&t); // expect: uninitialized bug
  return 0;
}
