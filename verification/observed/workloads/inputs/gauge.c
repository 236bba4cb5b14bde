/* Input for the programs that read C. It is never compiled.
#if this is in a comment
*/
#include <stdio.h>

#ifdef METRIC
#define UNIT "cm"
#elif defined(IMPERIAL) && !defined(METRIC)
#define UNIT "in"
#else
#define UNIT "?" // no unit was chosen
#endif

#if SENSORS > 2 || (SENSORS * 4 - 1) / 3 == 0x10
static int heights[SENSORS];
#  ifndef IMPERIAL
static const char quote = '"';
#  endif
#elif UNKNOWN <= 1 && \
    SENSORS != 0
static int heights[2];
#endif

#if 0
typedef struct reading { int height; enum { EBB, FLOOD } state; } reading;
#endif

static int mean(const int *values, int count) {
  int height = 0;
  for (int i = 0; i < count; i++) height += values[i];
  return height / count;
}

int main(void) { return printf("%d %s\n", mean(heights, 2), UNIT) < 0; }
