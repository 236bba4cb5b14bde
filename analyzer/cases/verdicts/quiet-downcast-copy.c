// A derived struct in an array is assigned through its base.

struct base { int kind; char name[4]; };
struct derived { struct base base; int extra; };
int main(int argc, char **argv) {
    struct derived all[3] = {0}, copy;
    struct base *b = &all[1].base;
    copy = *(struct derived *)b; // expect: buffer-overflow safe
    return copy.extra;
}
