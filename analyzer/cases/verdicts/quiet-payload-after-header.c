// The payload is reached as the bytes after a header.

struct header { int kind; char tag[4]; };
struct message { struct header header; char body[32]; };
static char *payload(struct header *h) { return (char *)(h + 1); }
int main(int argc, char **argv) {
    struct message m = {0};
    payload(&m.header)[0] = 1; // expect: buffer-overflow no error
    return 0;
}
