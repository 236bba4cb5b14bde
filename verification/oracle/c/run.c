/* One run of a generated program: `program SEED [DISABLED LINE]...` prints what it did. */
#include <signal.h>
#include <sys/time.h>

#include "common.h"
#include "runtime.h"

#define LINES 20000
#define STEPS 4000

static struct {
    char disabled, executed, observed;
    long long least, greatest, first, last;
} lines[LINES];
static int current, steps;
static uint64_t state;

int program(void);

int step(int line) {
    if (line >= LINES || ++steps > STEPS) exit(0);
    if (lines[line].disabled) return 0;
    current = line;
    return lines[line].executed = 1;
}

void observe(int line, long long value) {
    __auto_type seen = &lines[line];
    if (!seen->observed) seen->least = seen->greatest = seen->first = value;
    if (value < seen->least) seen->least = value;
    if (value > seen->greatest) seen->greatest = value;
    seen->last = value;
    seen->observed = 1;
}

void fault(const char *checks) {
    printf("fault %d %s\n", current, checks);
    exit(0);
}

/* The handlers of the compiler's own checks. */
#define HANDLE(name, checks) \
    void __ubsan_handle_##name##_minimal_abort(void) { fault(checks); }
HANDLE(add_overflow, "signed-overflow")
HANDLE(sub_overflow, "signed-overflow")
HANDLE(mul_overflow, "signed-overflow")
HANDLE(negate_overflow, "signed-overflow")
HANDLE(divrem_overflow, "division-by-zero,signed-overflow")
HANDLE(shift_out_of_bounds, "shift-count")
HANDLE(float_cast_overflow, UNCHECKED)

/* Mostly small, so that it passes for an index, and now and then extreme. */
int __VERIFIER_nondet_int(void) {
    static const int edges[] = {INT32_MIN, INT32_MAX, -129, 255, 256, 65536, -1, 100};
    state = state * 6364136223846793005u + 1442695040888963407u;
    unsigned bits = state >> 33;
    return bits % 8 == 0 ? edges[bits / 8 % 8] : (int)(bits / 8 % 12) - 2;
}

void __VERIFIER_assume(int holds) {
    if (!holds) fault(UNCHECKED);
}

static void report(void) {
    for (int line = 0; line < LINES; line++) {
        __auto_type seen = &lines[line];
        if (seen->executed) printf("line %d\n", line);
        if (seen->observed)
            printf("values %d %lld %lld %lld %lld\n", line, seen->least, seen->greatest,
                   seen->first, seen->last);
    }
}

/* For an endless loop that has no line that reports. */
static void give_up(int signal) { exit(0); }

int main(int argc, char **argv) {
    state = strtoull(argv[1], 0, 10) * 0x9e3779b97f4a7c15u;
    for (int i = 2; i < argc; i++) lines[atoi(argv[i]) % LINES].disabled = 1;
    atexit(report);
    signal(SIGVTALRM, give_up);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 1}, 0);
    program();
    return 0;
}
