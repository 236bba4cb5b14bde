// A table of options ends with a null name.
#include <stddef.h>

extern char __VERIFIER_nondet_char(void);

struct option {
    const char *name;
    int width;
};
static const struct option options[] = {{"a", 1}, {"b", 2}, {"c", 4}, {NULL, 0}};

int main(void) {
    int wanted = __VERIFIER_nondet_char();
    const struct option *o = options;
    for (; o->name; o++) {
        int letter = o->name[0]; // expect: null-dereference safe
        if (letter == wanted)
            break;
    }
    int width = o->width; // expect: buffer-overflow safe
    return 8 / width; // expect: division-by-zero bug, never definite
}
