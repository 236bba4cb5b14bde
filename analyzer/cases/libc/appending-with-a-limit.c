// The limit of strncat counts the characters added, not the buffer.
#include <assert.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(int argc, char **argv) {
    char path[12] = "/tmp/";
    const char *name = argc > 1 ? argv[1] : "";
    switch (__VERIFIER_nondet_int()) {
    case 0:
        strncat(path, name, sizeof path - strlen(path) - 1); // expect: buffer-overflow safe
        strncat(path, name, sizeof path - strlen(path) - 1); // expect: buffer-overflow safe
        return (int)strlen(path); // expect: buffer-overflow safe
    case 1:
        strncat(path, name, sizeof path - strlen(path)); // expect: buffer-overflow bug, never definite
        break;
    case 2:
        strncat(path, name, 3);
        strncat(path, name, sizeof path - strlen(path)); // expect: buffer-overflow bug, never definite
        break;
    case 3:
        strncat(path, "abcdefghij", 6); // expect: buffer-overflow safe
        assert(strlen(path) == 11); // expect: assertion safe
        break;
    case 4:
        strncat(path, "abcdefghij", 7); // expect: buffer-overflow error
        break;
    case 5:
        strncpy(path, name, sizeof path - 1);
        return (int)strlen(path); // expect: buffer-overflow safe
    case 6:
        strcpy(path + 5, "a");
        strcat(path, "/b");
        assert(path[5] == 'a' && path[7] == 'b'); // expect: assertion safe
        break;
    }
    return 0;
}
