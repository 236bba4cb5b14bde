// A recursion that counts up stops at the end of its array, or one later.

static int path[6];

static void exact(int depth) {
    if (depth == 6)
        return;
    path[depth] = 1; // expect: buffer-overflow safe
    exact(depth + 1);
}

static void below(int depth) {
    if (depth >= 6)
        return;
    path[depth] = 1; // expect: buffer-overflow safe
    below(depth + 1);
}

static void late(int depth) {
    if (depth > 6)
        return;
    path[depth] = 1; // expect: buffer-overflow bug
    late(depth + 1);
}

int main(void) {
    exact(0);
    below(0);
    late(0);
    return 0;
}
