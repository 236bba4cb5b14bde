// A fatal signal ends the process before the assertion.
#define _GNU_SOURCE
#include <assert.h>
#include <signal.h>
int main(int argc, char **argv) {
  if (argc > 1) {
    raise(SIGKILL);
    assert(0); // expect: assertion no error
  }
  return 0;
}
