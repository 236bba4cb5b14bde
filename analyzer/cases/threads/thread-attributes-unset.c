// Attributes are used without pthread_attr_init.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
static void *work(void *a) { return a; }
int main(void) {
  pthread_attr_t a; pthread_t t;
  return pthread_create(&t, &a, work, NULL); // expect: uninitialized bug
}
