/* Keeps the least and greatest value of each load. The table is a shared mapping of a file, so it
   gathers every run and every child process, however they end. */
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct range {
  int64_t least, greatest;
} *table;

/* Runs before the program's own constructors, and leaves no trace that the program could see. */
__attribute__((constructor(101))) static void map_table(void) {
  int saved = errno;
  const char *path = getenv("PARFIX_OBSERVED");
  int file = path ? open(path, O_RDWR) : -1;
  struct stat status;
  if (file < 0 || fstat(file, &status) != 0) abort();
  table = mmap(NULL, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (table == MAP_FAILED) abort();
  close(file);
  errno = saved;
}

void __parfix_observe(int64_t load, int64_t value) {
  struct range *range = &table[load];
  if (value < range->least) range->least = value;
  if (value > range->greatest) range->greatest = value;
}

/* The bitcode of `parfix scan` calls this on a bad division. */
void __ubsan_handle_divrem_overflow_minimal_abort(void) { abort(); }
