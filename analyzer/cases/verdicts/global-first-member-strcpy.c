// strcpy overflows the first member of a global.
#include <string.h>

struct { char name[8]; int admin; } user;
int main(int argc, char **argv) {
    strcpy(user.name, "0123456789"); // expect: buffer-overflow bug
    return user.admin;
}
