// A negative index into a flexible array.
#include <stdlib.h>

struct stack { int top; int items[]; };
int main(int argc, char **argv) {
    struct stack *s = calloc(1, sizeof *s + 16);
    if (!s) return 1;
    return s->items[s->top - 1]; // expect: buffer-overflow bug
}
