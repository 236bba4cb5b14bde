// A thread publishes a literal or a block, which main then writes.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
static char *name;
static void *work(void *a) { name = a ? strdup("abc") : "abc"; return a; }
int main(int argc, char **argv) {
  pthread_t t;
  if (pthread_create(&t, NULL, work, argv[1])) return 1;
  pthread_join(t, NULL);
  if (name) name[0] = 'x'; // expect: buffer-overflow bug
  return 0;
}
