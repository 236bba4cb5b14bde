// A pointer keeps the bounds of its member array through variables, calls and memory.
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

struct entry {
    int id;
    char code[4];
    union {
        char bytes[8];
        long word;
    } tag;
    long rest[4];
};

static struct entry kept;
static char *cursor;

static void put(char *to, int at) {
    to[at] = 1; // expect: buffer-overflow bug
}

int main(void) {
    struct entry *entries = calloc(4, sizeof *entries), local = {0};
    int at = __VERIFIER_nondet_int() & 7, which = __VERIFIER_nondet_int() & 1;
    if (!entries)
        return 1;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        put(entries[which].code, at);
        break;
    case 1:
        cursor = kept.code;
        cursor[at] = 1; // expect: buffer-overflow bug
        break;
    case 2:
        local.tag.bytes[at + 1] = 1; // expect: buffer-overflow bug
        break;
    case 3:
        memcpy(local.code, "12345678", at); // expect: buffer-overflow bug
        break;
    case 4:
        for (char *p = entries->code; p < entries->code + 4; p++)
            *p = 'x'; // expect: buffer-overflow safe
        break;
    case 5:
        (which ? local.code : kept.code)[at & 3] = 1; // expect: buffer-overflow safe
        (which ? local.code : kept.code)[-1] = 1;     // expect: buffer-overflow bug
        break;
    }
    return 0;
}
