// A flag ends the loop in the round that reaches the bound.

int main(void) {
    int a[4], i = 0, done = 0;
    while (!done) {
        a[i] = 1; // expect: buffer-overflow safe
        if (++i == 4)
            done = 1;
    }
    return 0;
}
