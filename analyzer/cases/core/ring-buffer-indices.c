// The indices of a ring buffer wrap by comparison, by remainder and by mask.

extern int __VERIFIER_nondet_int(void);

static int ring[8];

int main(void) {
    unsigned head = 0, tail = 0;
    int slot = 0, late = 0;
    for (int step = 0; step < 40 && __VERIFIER_nondet_int(); step++) {
        ring[head] = 1; // expect: buffer-overflow safe
        head = (head + 1) % 8;
        ring[tail & 7] = 2; // expect: buffer-overflow safe
        tail++;
        ring[slot] = 3; // expect: buffer-overflow safe
        if (++slot == 8)
            slot = 0;
        ring[late] = 4; // expect: buffer-overflow bug, never definite
        if (late++ == 8)
            late = 0;
    }
    return 0;
}
