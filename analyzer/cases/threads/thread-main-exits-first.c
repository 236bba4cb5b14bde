// The first thread exits while another uses its local.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static void *work(void *a) {
  usleep(50000);
  printf("%d\n", *(int *)a); // expect: use-after-free bug
  return NULL;
}
int main(void) {
  int n = 3; pthread_t t;
  if (pthread_create(&t, NULL, work, &n)) return 1;
  pthread_exit(NULL);
}
