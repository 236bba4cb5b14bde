// Hooks are registered in an array and then run.

static void (*hooks[4])(void);
static int count, level = 1;

static void add_hook(void (*hook)(void)) {
    if (count < 4)
        hooks[count++] = hook; // expect: buffer-overflow safe
}

static void raise_level(void) {
    level = 2;
}
static void clear_level(void) {
    level = 0;
}

int main(void) {
    add_hook(raise_level);
    add_hook(raise_level);
    for (int i = 0; i < count; i++)
        hooks[i](); // expect: null-dereference safe
    int share = 4 / level; // expect: division-by-zero safe
    add_hook(clear_level);
    hooks[count - 1]();
    return share / level; // expect: division-by-zero error
}
