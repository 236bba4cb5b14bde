// Hundreds of calls are joined into one entry, and a single one in their middle is at fault.
// options: --context none
#define TEN(x) x x x x x x x x x x
#define HUNDREDS(x) TEN(TEN(x x x))

static char marks[8];

static int mark(int at, int divisor) {
  marks[at] = 1;        // expect: buffer-overflow safe
  return 100 / divisor; // expect: division-by-zero bug
}

int main(int argc, char **argv) {
  HUNDREDS(mark(1, 4);)
  mark(7, argc - 1);
  HUNDREDS(mark(0, 2);)
  return 0;
}
