// An inner struct ends with an array of one element.

struct inner { int n; int items[1]; };
struct outer { struct inner in; int secret; };
int main(int argc, char **argv) {
    struct outer o = {0};
    o.in.items[argc > 0] = 1; // expect: buffer-overflow bug
    return o.secret;
}
