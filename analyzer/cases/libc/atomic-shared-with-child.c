// The divisor is written by a child process in a shared mapping.
#define _GNU_SOURCE
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
  atomic_int *n = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (n == MAP_FAILED) return 1;
  atomic_store(n, 0);
  pid_t child = fork();
  if (child < 0) return 1;
  if (child == 0) { atomic_store(n, 2); _exit(0); }
  wait(NULL);
  return 10 / atomic_load(n) - 5; // expect: division-by-zero no error
}
