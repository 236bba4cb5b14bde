// A join of a detached thread fails, and the thread runs on.
#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>
static int d; static sem_t go;
static void *work(void *a) { sem_wait(&go); d = 0; return a; }
int main(void) {
  pthread_t t; sem_init(&go, 0, 0);
  if (pthread_create(&t, NULL, work, NULL)) return 1;
  pthread_detach(t);
  if (pthread_join(t, NULL) == 0) return 0;
  d = 1; sem_post(&go); usleep(50000);
  return 10 / d; // expect: division-by-zero bug
}
