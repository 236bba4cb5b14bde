// Two pointers walk towards each other, and one walks to the end.

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char text[8] = "abcdefg";
    char other[8] = "";
    for (char *left = text, *right = text + 6; left < right; left++, right--) {
        char held = *left; // expect: buffer-overflow safe
        *left = *right; // expect: buffer-overflow safe
        *right = held;
    }
    char *end = text + sizeof text;
    for (char *p = text; p != end; p++)
        *p = 0; // expect: buffer-overflow safe
    if (end > text + 1) // expect: pointer-comparison safe
        other[0] = 1;
    char *q = other;
    if (__VERIFIER_nondet_int() > 0)
        return q < end; // expect: pointer-comparison error
    return *end; // expect: buffer-overflow error
}
