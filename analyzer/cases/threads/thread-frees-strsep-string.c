// A thread frees the block that strsep finds through its cursor.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static void *work(void *a) { free(a); return NULL; }
int main(void) {
  char *s = strdup("a,b"), *cursor = s; pthread_t t;
  if (!s || pthread_create(&t, NULL, work, s)) return 1;
  usleep(50000);
  return strsep(&cursor, ",") == NULL; // expect: use-after-free bug
}
