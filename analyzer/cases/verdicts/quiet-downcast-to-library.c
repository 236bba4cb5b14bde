// A derived struct goes to the library whole, through its base.
#include <unistd.h>

struct header { int kind; char tag[4]; };
struct message { struct header header; char body[32]; };
static void send_all(struct header *h, int size) {
    write(1, h, size); // expect: buffer-overflow safe
}
int main(int argc, char **argv) {
    struct message m = {0};
    send_all(&m.header, sizeof m);
    return 0;
}
