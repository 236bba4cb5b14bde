// A loop in steps of two reads pairs.

int main(void) {
    char even[10] = {0}, odd[9] = {0};
    int sum = 0;
    for (int i = 0; i < 10; i += 2)
        sum ^= even[i + 1]; // expect: buffer-overflow safe
    for (int i = 0; i + 1 < 9; i += 2)
        sum ^= odd[i + 1]; // expect: buffer-overflow safe
    for (int i = 0; i < 9; i += 2)
        sum ^= odd[i + 1]; // expect: buffer-overflow bug
    return sum;
}
