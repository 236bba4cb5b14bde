// A local of a loop's body does not keep its value from the round before.

int main(void) {
    for (int round = 0; round < 2; round++) {
        int pair[2];
        if (round == 0)
            pair[0] = 1;
        if (pair[0] > 1) // expect: uninitialized bug
            return 1;
    }
    return 0;
}
