/* Adds up the digits of a file, through loads of several types. */
#include <stdarg.h>
#include <stdio.h>

static int digits[10];

static int weight(int digit) {
  return digit; /* the digit */
}

static void report(int count, ...) {
  va_list sums;
  va_start(sums, count);
  while (count-- > 0) printf("%lld\n", va_arg(sums, long long));
  va_end(sums);
}

int main(int argc, char **argv) {
  FILE *file = argc > 1 ? fopen(argv[1], "r") : NULL;
  if (!file) return 3;
  int *latest = NULL;
  signed char step = -7;
  long long sum = 0;
  for (int next; (next = fgetc(file)) != EOF;) {
    if (next < '0' || next > '9') continue;
    if (latest) sum += step; /* the step */
    latest = &digits[next - '0'];
    *latest += weight(next - '0');
  }
  FILE *same = file; /* the file */
  report(1, sum);
  return fclose(same);
}
