// A thread writes its own thread-local and reads its creator's.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
static __thread int d;
static void *work(void *a) {
  d = 5;
  printf("%d\n", 10 / *(int *)a); // expect: division-by-zero bug
  return NULL;
}
int main(void) { pthread_t t; if (!pthread_create(&t, NULL, work, &d)) pthread_join(t, NULL); return 0; }
