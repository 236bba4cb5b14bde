// The start function of a thread is defined elsewhere, and fills in its argument.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
extern void *reader(void *result);
int main(void) {
  pthread_t t; int n;
  if (pthread_create(&t, NULL, reader, &n)) return 1;
  pthread_join(t, NULL);
  return n > 0; // expect: uninitialized no error
}
