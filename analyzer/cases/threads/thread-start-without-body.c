// The start function of a thread is defined elsewhere, and stores zero through its argument.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
extern void *reader(void *result);
int main(int argc, char **argv) {
  pthread_t t; int d = 1;
  if (pthread_create(&t, NULL, reader, &d)) return 1;
  pthread_join(t, NULL);
  return 10 / d; // expect: division-by-zero bug
}
