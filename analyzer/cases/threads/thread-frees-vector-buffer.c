// A thread frees the buffer that writev finds in its vector.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>
static void *work(void *a) { free(a); return NULL; }
int main(void) {
  char *p = calloc(4, 1); pthread_t t;
  if (!p) return 1;
  struct iovec v = {p, 4};
  if (pthread_create(&t, NULL, work, p)) return 1;
  usleep(50000);
  return writev(1, &v, 1) < 0; // expect: use-after-free bug
}
