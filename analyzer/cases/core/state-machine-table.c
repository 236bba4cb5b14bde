// The states that a table can lead to index it again.
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

enum state { IDLE, WORD, NUMBER, STATES };
static const enum state next[STATES][2] = {{WORD, NUMBER}, {WORD, IDLE}, {IDLE, NUMBER}};
static const char *const names[] = {"idle", "word"};

int main(void) {
    enum state now = IDLE;
    for (int i = 0; i < 6; i++)
        now = next[now][__VERIFIER_nondet_int() & 1]; // expect: buffer-overflow safe
    assert(now < STATES); // expect: assertion safe
    return names[now] == 0; // expect: buffer-overflow bug, never definite
}
