// Two buffers of different sizes swap roles.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    int large[8] = {0}, small[4] = {0};
    int *front = large, *back = small;
    for (int i = 0; i < 3 && __VERIFIER_nondet_int() > 0; i++) {
        int *held = front;
        front = back;
        back = held;
    }
    front[3] = back[3]; // expect: buffer-overflow safe
    return front[6]; // expect: buffer-overflow bug, never definite
}
