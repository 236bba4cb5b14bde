// The last member of the first element of a heap array.
#include <stdlib.h>
#include <string.h>

struct rec { int id; char name[8]; };
int main(int argc, char **argv) {
    struct rec *all = calloc(4, sizeof *all);
    if (!all) return 1;
    if (argc == 1) strcpy(all[0].name, "0123456789"); // expect: buffer-overflow bug
    for (int i = 0; i < 3; i++)
        strcpy(all[i].name, "0123456789"); // expect: buffer-overflow bug
    return 0;
}
