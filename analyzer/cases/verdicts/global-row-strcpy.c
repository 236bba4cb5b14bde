// strcpy overflows a later row of a global table.
#include <string.h>

char names[3][8];
int main(int argc, char **argv) {
    strcpy(names[1], "0123456789"); // expect: buffer-overflow bug
    return names[2][0];
}
