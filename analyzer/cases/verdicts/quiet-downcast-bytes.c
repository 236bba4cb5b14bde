// A derived struct is read as bytes through its base.

struct base { int kind; char name[4]; };
struct derived { struct base base; int extra[4]; };
static int last_byte(struct base *b) {
    struct derived *d = (struct derived *)b;
    return ((unsigned char *)d)[sizeof *d - 1]; // expect: buffer-overflow safe
}
int main(int argc, char **argv) {
    struct derived d = {{0}};
    return last_byte(&d.base);
}
