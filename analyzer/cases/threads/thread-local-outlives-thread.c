// The address of a thread-local is used after its thread ends.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
static __thread int mine; static int *seen;
static void *work(void *a) { mine = 2; seen = &mine; return a; }
int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, work, NULL)) return 1;
  pthread_join(t, NULL);
  return seen ? *seen : 0; // expect: use-after-free bug
}
