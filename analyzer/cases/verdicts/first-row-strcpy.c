// strcpy overflows the first row of a table.
#include <string.h>

int main(int argc, char **argv) {
    char names[3][8] = {""};
    strcpy(names[0], "0123456789"); // expect: buffer-overflow bug
    return names[1][0];
}
