// Only the seconds of a deadline are set.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <time.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; static pthread_cond_t c = PTHREAD_COND_INITIALIZER;
int main(void) {
  struct timespec t; t.tv_sec = time(NULL);
  pthread_mutex_lock(&m);
  return pthread_cond_timedwait(&c, &m, &t) == 0; // expect: uninitialized bug
}
