// A coroutine resumes at any of many places in its loop, and each of them may jump to one label.
extern int __VERIFIER_nondet_int(void);

#define STEP(n) case n: last = n; if (__VERIFIER_nondet_int()) goto pause;
#define TEN(n) STEP(n##0) STEP(n##1) STEP(n##2) STEP(n##3) STEP(n##4) \
  STEP(n##5) STEP(n##6) STEP(n##7) STEP(n##8) STEP(n##9)

static char seen[40], few[39];

int main(void) {
  int last = 10, divisor = 1;
  switch (__VERIFIER_nondet_int()) {
    case 0: divisor = 0; goto pause;
    default: for (;;) {
      TEN(1) TEN(2) TEN(3)
    pause:
      seen[last] = 1; // expect: buffer-overflow safe
      few[last] = 1;  // expect: buffer-overflow bug
      if (__VERIFIER_nondet_int()) return 100 / divisor; // expect: division-by-zero bug
    }
  }
}
