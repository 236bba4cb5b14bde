// Two threads that run one function have different locals.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static int *_Atomic first;
static void *work(void *a) {
  int d = 1; int *other = first;
  if (other) { *other = 0; return a; }
  first = &d; usleep(90000);
  printf("%d\n", 10 / d); // expect: division-by-zero bug
  return a;
}
int main(void) {
  pthread_t t, u; if (pthread_create(&t, NULL, work, NULL)) return 1;
  usleep(30000); if (pthread_create(&u, NULL, work, NULL)) return 1;
  pthread_join(t, NULL); pthread_join(u, NULL); return 0;
}
