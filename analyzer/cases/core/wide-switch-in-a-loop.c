// Many edges meet at one block, forwards and backwards. Only one of them brings the fault.
extern int __VERIFIER_nondet_int(void);

#define SET(n) case n: slot = n; break;
#define SKIP(n) case 100 + n: level = n; continue;
#define TEN(kind, n) kind(n##0) kind(n##1) kind(n##2) kind(n##3) kind(n##4) \
  kind(n##5) kind(n##6) kind(n##7) kind(n##8) kind(n##9)

static char slots[40], few_slots[39], levels[40];

int main(void) {
  int slot = 10, level = 10, divisor = 1;
  for (;;) {
    if (level == 39 && __VERIFIER_nondet_int()) return 100 / divisor; // expect: division-by-zero bug
    switch (__VERIFIER_nondet_int()) {
      TEN(SET, 1) TEN(SKIP, 1) TEN(SET, 2) TEN(SKIP, 2)
      case 500: divisor = 0; continue;
      TEN(SET, 3) TEN(SKIP, 3)
      default: return levels[level % 40]; // expect: buffer-overflow safe
    }
    slots[slot] = 1;     // expect: buffer-overflow safe
    few_slots[slot] = 1; // expect: buffer-overflow bug
  }
}
