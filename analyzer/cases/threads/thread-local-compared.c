// The thread-locals of two threads have different addresses.
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
static __thread int d;
static void *work(void *a) {
  assert(a != &d); // expect: assertion no error
  puts("distinct"); // expect: buffer-overflow safe
  return NULL;
}
int main(void) { pthread_t t; if (!pthread_create(&t, NULL, work, &d)) pthread_join(t, NULL); return 0; }
