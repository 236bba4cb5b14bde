// A block's size and a length stay related into a callee, and out of an allocator.
// options: --domain pack-dbm
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static void *checked_alloc(size_t bytes) {
    void *block = malloc(bytes);
    if (block == NULL)
        exit(1);
    return block;
}

static void clear(long *cells, int count) {
    for (int i = 0; i < count; i++)
        cells[i] = 0; // expect: buffer-overflow safe
}

static void clear_one_more(long *cells, int count) {
    for (int i = 0; i <= count; i++)
        cells[i] = 0; // expect: buffer-overflow bug
}

static int last_of(int count) {
    return count - 1;
}

int main(void) {
    int count = __VERIFIER_nondet_int();
    if (count < 1 || count > 10000)
        return 0;
    long *cells = malloc(count * sizeof *cells);
    if (cells == NULL)
        return 1;
    clear(cells, count);
    cells[last_of(count)] = 1; // expect: buffer-overflow safe
    char *bytes = checked_alloc(count);
    bytes[count - 1] = 0; // expect: buffer-overflow safe
    int *wrapped = checked_alloc(count * sizeof *wrapped);
    wrapped[count - 1] = 0; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        clear_one_more(cells, count);
    return 0;
}
