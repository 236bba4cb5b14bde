// Searches in known strings have known results.
#define _GNU_SOURCE
#include <assert.h>
#include <stdio.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char pair[] = "key=value";
    char line[16] = "";
    char *found = NULL;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        found = strchr(pair, '=');
        *found = '\0'; // expect: null-dereference safe
        assert(strlen(pair) == 3); // expect: assertion safe
        assert(strlen(found + 1) == 5); // expect: assertion safe
        break;
    case 1:
        found = strchr(pair, ':');
        return *found; // expect: null-dereference error
    case 2:
        found = strrchr(pair, 'e');
        return found[1]; // expect: buffer-overflow safe
    case 3:
        found = strrchr(pair, 'e');
        return found[2]; // expect: buffer-overflow error
    case 4:
        assert(strspn(pair, "eky") == 3); // expect: assertion safe
        assert(strcspn(pair, "v") == 4); // expect: assertion safe
        assert(strstr(pair, "val") == pair + 4); // expect: assertion safe
        break;
    case 5:
        if (fgets(line, sizeof line, stdin) != NULL && (found = strstr(line, "x")) != NULL)
            return found[1]; // expect: buffer-overflow safe
        break;
    case 6:
        if (fgets(line, sizeof line, stdin) != NULL)
            line[strcspn(line, "\n")] = '\0'; // expect: buffer-overflow safe
        return (int)strlen(line); // expect: buffer-overflow safe
    case 7:
        return *strchr(line, '\0'); // expect: null-dereference safe
    }
    return 0;
}
