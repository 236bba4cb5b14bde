// A recursion moves a pointer and counts down.

static unsigned sum(const int *items, int count) {
    if (count <= 0)
        return 0;
    return items[count - 1] + sum(items, count - 1); // expect: buffer-overflow safe
}

static unsigned length(const char *text) {
    if (*text == 0) // expect: buffer-overflow safe
        return 0;
    return 1 + length(text + 1);
}

static unsigned runaway(const int *items, int count) {
    return count < 0 ? 0 : items[0] + runaway(items + 1, count - 1); // expect: buffer-overflow bug
}

int main(void) {
    int items[4] = {1, 2, 3, 4};
    return sum(items, 4) + length("word") + runaway(items, 4) == 0;
}
