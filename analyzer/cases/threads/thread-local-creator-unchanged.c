// A thread's store to its thread-local leaves its creator's alone.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
static __thread int d = 1;
static void *work(void *a) {
  d = 0;
  printf("%d\n", 10 / *(int *)a); // expect: division-by-zero no error
  return NULL;
}
int main(void) { pthread_t t; if (!pthread_create(&t, NULL, work, &d)) pthread_join(t, NULL); return 0; }
