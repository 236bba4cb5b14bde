// A conversion reads more bits than its argument has.
#define _GNU_SOURCE
#include <stdio.h>
int main(int argc, char **argv) {
  if (argc > 2) printf("%s %s\n", argv[0]); // expect: call-type bug
  if (argc > 1) printf("%Lf\n", 1.0); // expect: call-type bug
  printf("%ld\n", -argc); // expect: call-type bug
  return 0;
}
