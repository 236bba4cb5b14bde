// A handler ends the process with a fatal signal.
#define _GNU_SOURCE
#include <assert.h>
#include <signal.h>
#include <unistd.h>
static void on(int n) {
  signal(SIGTERM, SIG_DFL);
  kill(getpid(), SIGKILL);
  __builtin_unreachable(); // expect: assertion no error
}
int main(void) { signal(SIGTERM, on); raise(SIGTERM); return 0; }
