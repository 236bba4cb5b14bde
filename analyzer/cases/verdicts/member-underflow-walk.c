// A pointer walks backwards out of a member.
#include <stdlib.h>

struct s { int id; char buf[8]; };
int main(int argc, char **argv) {
    struct s *a = calloc(1, sizeof *a);
    if (!a) return 1;
    char *p = a->buf + 7;
    for (int i = 0; i < 10; i++)
        *p-- = '0'; // expect: buffer-overflow bug
    return a->id;
}
