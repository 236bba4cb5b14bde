// main returns, and an exit handler joins the thread that uses its local.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static pthread_t t;
static void *work(void *a) {
  usleep(50000);
  printf("%d\n", *(int *)a); // expect: use-after-free bug
  return NULL;
}
static void finish(void) { pthread_join(t, NULL); }
int main(void) { int n = 1; if (!pthread_create(&t, NULL, work, &n)) atexit(finish); return 0; }
