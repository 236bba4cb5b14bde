// A copy ends with a terminator only if its count takes that in. A format is known wherever it lies.
#include <stdio.h>
#include <string.h>

int main(void) {
  char line[32], whole[32], cut[32], format[8];
  if (!fgets(line, sizeof line, stdin))
    return 1;
  memset(whole, 'x', sizeof whole);
  memset(cut, 'x', sizeof cut);
  memcpy(whole, line, strlen(line) + 1);
  puts(whole); // expect: buffer-overflow safe
  strcpy(format, "%s\n");
  printf(format, whole);        // expect: assumption safe
  printf(line);                 // expect: assumption bug
  memcpy(cut, line, strlen(line));
  printf(format, cut);          // expect: buffer-overflow bug
  return 0;
}
