// Garbage is reported at its first use. Other bits, other places and later copies are still garbage.
#include <string.h>
extern int __VERIFIER_nondet_int(void);
int sink;

static void take(int value) { sink = value; }

static void spoil(int *to) {
  int unset[1];
  memcpy(to, unset, sizeof unset);
}

static int pass(int value, int *to) {
  spoil(to);
  return value;
}

int main(void) {
  unsigned char bytes[4];
  int words[4];
  if (__VERIFIER_nondet_int())
    memset(bytes, 1, sizeof bytes), memset(words, 0, sizeof words);
  sink = bytes[0] + 1;        // expect: uninitialized bug
  sink = bytes[0] + 2;        // expect: uninitialized safe
  sink = (bytes[1] & 15) + 1; // expect: uninitialized bug
  sink = (bytes[1] & 3) + 1;  // expect: uninitialized safe
  sink = (bytes[1] >> 4) + 1; // expect: uninitialized bug
  take(words[0]);             // expect: uninitialized bug
  take(words[0]);             // expect: uninitialized safe
  int old = words[1];
  words[1] = words[2];
  take(old);                  // expect: uninitialized bug
  take(words[1]);             // expect: uninitialized bug
  pass(words[3], &words[3]);  // expect: uninitialized bug
  take(words[3]);             // expect: uninitialized bug
  return 0;
}
