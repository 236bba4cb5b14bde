// A variable counts the written elements of an array, and the next one is still garbage.
#include <stdio.h>
#include <string.h>
#include <unistd.h>
extern int __VERIFIER_nondet_int(void);

static int received(void) {
  char data[64];
  int got = read(0, data, sizeof data), lines = 0;
  for (int i = 0; i < got; i++)
    if (data[i] == '\n') // expect: uninitialized safe
      lines = 1;
  if (got >= 4 && data[3] == 'x') // expect: uninitialized safe
    return 2;
  if (got >= 4 && data[4] == 'x') // expect: uninitialized bug
    return 3;
  if (got > 0 && got < 64 && data[got] == 'x') // expect: uninitialized bug
    return 4;
  return lines;
}

static int failure_taken_as_a_size(void) {
  char data[8];
  size_t got = read(0, data, sizeof data);
  for (size_t i = 0; i < got && i < 8; i++)
    if (data[i]) // expect: uninitialized bug
      return 1;
  return 0;
}

static int items(void) {
  int item[16];
  size_t got = fread(item, sizeof *item, 16, stdin);
  while (got > 0 && item[got - 1] == 0) // expect: uninitialized safe
    got--;
  return got > 0 && ((long *)item)[got / 2] > 1; // expect: uninitialized bug
}

static int sized_by_input(int count) {
  if (count < 1 || count > 500)
    return 0;
  short seat[count + 1];
  for (int i = 0; i < count; i++)
    seat[i] = i % 3;
  for (int i = 0; i < count; i++)
    if (seat[i] == 5) // expect: uninitialized safe
      return 1;
  for (int i = 0; i <= count; i++)
    if (seat[i] == 5) // expect: uninitialized bug
      return 2;
  return 0;
}

static int skipped(void) {
  int kept[400], used = 0;
  while (used < 400 && __VERIFIER_nondet_int()) {
    if (__VERIFIER_nondet_int())
      kept[used] = 1;
    used++;
  }
  return used > 0 && kept[used - 1] > 0; // expect: uninitialized bug
}

static int overwritten_with_garbage(void) {
  char data[64];
  long got = read(0, data, sizeof data);
  char unset[4];
  memcpy(data, unset, sizeof unset);
  return got > 0 && data[got - 1] == 'x'; // expect: uninitialized bug
}

static int declared_again(void) {
  long got = 0;
  while (__VERIFIER_nondet_int()) {
    char data[64];
    if (got > 0 && data[got - 1] == 'x') // expect: uninitialized bug
      return 1;
    got = read(0, data, sizeof data);
    if (got > 0 && data[got - 1] == 'y') // expect: uninitialized safe
      return 2;
  }
  return 0;
}

static int before_the_start(void) {
  char data[64];
  long got = read(0, data + 8, 32);
  return got >= 0 && (data + 8)[got - 1] == 'x'; // expect: uninitialized bug
}

static int past_the_terminator(void) {
  char line[64];
  if (!fgets(line, 32, stdin))
    return 0;
  size_t length = strlen(line);
  if (line[length] == 'x') // expect: uninitialized safe
    return 1;
  return line[length + 1] == 'x'; // expect: uninitialized bug
}

static int only_the_end_ruled_out(void) {
  char key;
  long got = read(0, &key, 1);
  if (got == 0 || got == -2)
    return 0;
  return key == 'q'; // expect: uninitialized bug
}

int main(void) {
  received(), failure_taken_as_a_size(), items(), sized_by_input(__VERIFIER_nondet_int());
  skipped(), overwritten_with_garbage(), declared_again(), before_the_start();
  past_the_terminator(), only_the_end_ruled_out();
  return 0;
}
