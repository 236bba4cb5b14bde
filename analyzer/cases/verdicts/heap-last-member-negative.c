// A negative index into the last member of a heap block.
#include <stdlib.h>

struct s { int id; int values[4]; };
int main(int argc, char **argv) {
    struct s *a = calloc(1, sizeof *a);
    if (!a) return 1;
    int top = argc > 1 ? 0 : -1;
    return a->values[top]; // expect: buffer-overflow bug
}
