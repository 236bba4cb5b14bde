// A thread starts another on its local and calls pthread_exit.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static void *child(void *a) {
  usleep(50000);
  printf("%d\n", *(int *)a); // expect: use-after-free bug
  return NULL;
}
static void *parent(void *a) { int n = 1; pthread_t t; pthread_create(&t, NULL, child, &n); pthread_exit(a); }
int main(void) { pthread_t t; pthread_create(&t, NULL, parent, NULL); sleep(1); return 0; }
