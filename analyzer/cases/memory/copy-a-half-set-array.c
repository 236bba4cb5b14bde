// Copying elements that were never set is no fault until one is used.

int main(void) {
    int from[4], to[4];
    from[0] = from[1] = 1;
    for (int i = 0; i < 4; i++)
        to[i] = from[i]; // expect: uninitialized safe
    if (to[1] > 1) // expect: uninitialized safe
        return 1;
    if (to[3] > 1) // expect: uninitialized bug
        return 2;
    return 0;
}
