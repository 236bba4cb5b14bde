// Idioms that leave a member array on purpose.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct packet {
    char kind[4];
    int length;
    char name[8];
    int sum;
};

struct text {
    int length;
    char letters[2];
};

static struct packet *owner(char *name) {
    return (struct packet *)(name - offsetof(struct packet, name));
}

int main(void) {
    static struct packet global;
    struct packet local;
    int grid[3][4];
    memset(&global, 0, sizeof global);          // expect: buffer-overflow safe
    memset(local.kind, 0, sizeof local);        // expect: buffer-overflow safe
    memset(owner(local.name), 0, sizeof local); // expect: buffer-overflow safe
    owner(local.name)->sum = 1;                 // expect: buffer-overflow safe
    ((struct packet *)local.kind)->sum = 2;     // expect: buffer-overflow safe
    ((char *)&global)[13] = 1;                  // expect: buffer-overflow no error
    memset(local.name, 0, 12);                  // expect: buffer-overflow no error
    int *flat = &grid[0][0];
    for (int i = 0; i < 12; i++)
        flat[i] = i; // expect: buffer-overflow safe
    struct text *text = malloc(sizeof *text + 6);
    if (text)
        strcpy(text->letters, "stretch"); // expect: buffer-overflow safe
    return 0;
}
