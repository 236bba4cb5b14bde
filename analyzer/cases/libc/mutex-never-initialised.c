// A mutex and a semaphore in a new block are used without being initialised.
#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
struct q { pthread_mutex_t m; sem_t s; };
int main(int argc, char **argv) {
  struct q *q = malloc(sizeof *q); if (!q) return 1;
  if (argc > 1) return sem_trywait(&q->s); // expect: uninitialized bug
  return pthread_mutex_lock(&q->m); // expect: uninitialized bug
}
