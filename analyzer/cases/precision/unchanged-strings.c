// A string that has passed its checks passes them again, until something may have changed it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
extern int __VERIFIER_nondet_int(void);
char *current;

static int compared_twice(int at) {
  char raw[16] = {0};
  if (read(0, raw, sizeof raw) <= 0 || at < 0 || at > 15)
    return 0;
  char *word = raw + at;
  if (!strcmp(word, "get")) // expect: buffer-overflow bug
    return 1;
  if (!strcmp(word, "put")) // expect: buffer-overflow safe
    return 2;
  raw[15] = 'x';
  return strlen(word) > 3; // expect: buffer-overflow bug
}

static int through_a_variable(int at) {
  char raw[16] = {0};
  if (read(0, raw, sizeof raw) <= 0 || at < 0 || at > 14)
    return 0;
  current = raw + at;
  if (!strcmp(current, "get")) // expect: buffer-overflow bug
    return 1;
  if (!strcmp(current, "put")) // expect: buffer-overflow safe
    return 2;
  current++;
  return strlen(current) > 3; // expect: buffer-overflow bug
}

static int tokens(void) {
  char line[64];
  if (!fgets(line, sizeof line, stdin))
    return 0;
  char *name = strtok(line, " ");
  if (!name || strcmp(name, "port")) // expect: buffer-overflow safe
    return 0;
  char *value = strtok(NULL, " ");
  if (!value)
    return 0;
  char *unit = strchr(value, 'k'); // expect: uninitialized safe
  return atoi(unit);               // expect: null-dereference bug
}

static void copied_later(void) {
  char line[64];
  if (!fgets(line, sizeof line, stdin))
    return;
  size_t size = strlen(line) + 1;
  char *copy = malloc(64), stale[64];
  if (!copy)
    return;
  memcpy(copy, line, size);
  puts(copy); // expect: buffer-overflow safe
  memset(line, 'x', sizeof line);
  memset(stale, 'x', sizeof stale);
  memcpy(stale, line, size);
  puts(stale); // expect: buffer-overflow bug
}

static void appended(void) {
  char folder[32], leaf[32];
  if (!fgets(folder, sizeof folder, stdin) || !fgets(leaf, sizeof leaf, stdin))
    return;
  if (strlen(folder) + strlen(leaf) > sizeof folder)
    return;
  strcat(folder, leaf); // expect: buffer-overflow bug
}

int main(void) {
  switch (__VERIFIER_nondet_int()) {
  case 0: return compared_twice(__VERIFIER_nondet_int());
  case 1: return through_a_variable(__VERIFIER_nondet_int());
  case 2: return tokens();
  case 3: copied_later(); break;
  default: appended();
  }
  return 0;
}
