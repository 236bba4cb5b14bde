// A walk that steps only over characters stays in the string that was written to a buffer.
#include <ctype.h>
#include <stdio.h>
#include <string.h>
extern int __VERIFIER_nondet_int(void);

static int by_pointer(char *p) {
  int colons = 0;
  for (; *p; p++) // expect: uninitialized safe
    if (*p == ':') { // expect: buffer-overflow safe
      colons = 1;
      *p = ';';
    }
  return colons;
}

static int by_index(void) {
  char line[80];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  int i = 0;
  while (line[i] != '\0') // expect: uninitialized safe
    i++;                  // expect: signed-overflow safe
  return line[i] == 'x';  // expect: buffer-overflow safe
}

static int after_a_search(void) {
  char line[80];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  char *value = strchr(line, '=');
  if (!value)
    return 0;
  *value++ = '\0';
  while (isspace((unsigned char)*value)) // expect: uninitialized safe
    value++;
  return strlen(value) > 3; // expect: buffer-overflow safe
}

static int two_at_a_time(void) {
  char line[80];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  char *p = line;
  while (*p) // expect: uninitialized bug
    p += 2;
  return 0;
}

static int up_to_a_newline(void) {
  char line[80];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  int i = 0;
  while (line[i] != '\n') // expect: uninitialized bug
    i++;
  return i;
}

static int terminator_replaced(void) {
  char line[80];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  char *p = line;
  while (*p)
    p++;
  *p = '/';
  for (p = line; *p;) // expect: uninitialized bug
    p++;
  return 0;
}

static int perhaps_unread(void) {
  char line[80];
  fgets(line, sizeof line, stdin);
  char *p = line;
  while (*p) // expect: uninitialized bug
    p++;
  return 0;
}

int main(void) {
  char line[80];
  switch (__VERIFIER_nondet_int()) {
  case 0: return fgets(line, sizeof line, stdin) && by_pointer(line);
  case 1: return by_index();
  case 2: return after_a_search();
  case 3: return two_at_a_time();
  case 4: return up_to_a_newline();
  case 5: return terminator_replaced();
  default: return perhaps_unread();
  }
}
