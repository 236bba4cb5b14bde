// A cursor over wide elements stops at the end, or one step late.

int main(void) {
    int values[6] = {0};
    int *end = values + 6;
    for (int *p = values; p < end; p++)
        *p = 1; // expect: buffer-overflow safe
    for (int *p = end; p > values;)
        *--p = 2; // expect: buffer-overflow safe
    for (int *p = values; p <= end; p++)
        *p = 3; // expect: buffer-overflow bug
    return 0;
}
