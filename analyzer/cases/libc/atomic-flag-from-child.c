// A parent waits for a flag that its child sets in a shared mapping.
#define _GNU_SOURCE
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
int main(void) {
  atomic_int *done = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (done == MAP_FAILED) return 1;
  *done = 0;
  if (fork() == 0) { *done = 1; _exit(0); }
  while (!*done) {}
  int a[2] = {0};
  return a[*done + 1]; // expect: buffer-overflow bug
}
