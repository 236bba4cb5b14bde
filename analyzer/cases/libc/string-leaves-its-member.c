// A full member array has no terminator, although a zero follows in the struct.
#include <string.h>

struct part {
    char code[4];
    int count;
};

int main(void) {
    struct part part = {"abc", 0};
    size_t length = strlen(part.code); // expect: buffer-overflow safe
    part.code[3] = 'd';
    if (strncmp(part.code, "abcd", sizeof part.code)) // expect: buffer-overflow safe
        return 1;
    return length == strlen(part.code); // expect: buffer-overflow bug
}
