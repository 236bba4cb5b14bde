// strcpy overflows a middle member of a global.
#include <string.h>

struct { int id; char name[8]; int admin; } user;
int main(int argc, char **argv) {
    strcpy(user.name, "0123456789"); // expect: buffer-overflow bug
    return user.admin;
}
