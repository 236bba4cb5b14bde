// The first member of an element of a global array.
#include <string.h>

struct rec { char name[8]; int id; } recs[4];
int main(int argc, char **argv) {
    int j = 8 + (argc > 1);
    if (argc == 1) recs[1].name[j] = 1; // expect: buffer-overflow bug
    if (argc == 2) strcpy(recs[2].name, "0123456789"); // expect: buffer-overflow bug
    if (argc == 3) strcpy(recs[argc].name, "0123456789"); // expect: buffer-overflow bug
    return 0;
}
