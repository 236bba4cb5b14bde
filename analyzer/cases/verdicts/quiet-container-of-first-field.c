// The result of container_of on an array member, used in each way.
#include <stddef.h>
#include <string.h>

struct str { long length; char text[16]; long refs; };
int main(int argc, char **argv) {
    struct str s = {0}, copy;
    char *t = s.text;
    struct str *o = (struct str *)(t - offsetof(struct str, text));
    o->refs = 1; // expect: buffer-overflow safe
    copy = *o; // expect: buffer-overflow safe
    memset(o, 0, sizeof *o); // expect: buffer-overflow safe
    return memcmp(o, &copy, sizeof *o); // expect: buffer-overflow safe
}
