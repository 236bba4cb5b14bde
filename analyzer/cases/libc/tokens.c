// strtok and strsep cut a string up, and return null at its end.
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char list[] = "a,bc,d";
    char *rest = list, *state, *token;
    int total = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        for (token = strtok(list, ","); token != NULL; token = strtok(NULL, ","))
            total += strlen(token) > 1 && total < 9; // expect: buffer-overflow safe
        break;
    case 1:
        total = *strtok(list, ";"); // expect: null-dereference safe
        token = strtok(NULL, ";");
        return token[0]; // expect: null-dereference bug
    case 2:
        for (token = strtok_r(list, ",", &state); token; token = strtok_r(NULL, ",", &state))
            total = token[1]; // expect: buffer-overflow safe
        break;
    case 3:
        while ((token = strsep(&rest, ",")) != NULL)
            total = (int)strlen(token); // expect: buffer-overflow safe
        break;
    case 4:
        strsep(&rest, ";");
        return *rest; // expect: null-dereference bug
    case 5:
        token = strdup("a b");
        if (token == NULL)
            break;
        rest = strtok(token, " ");
        free(token);
        return rest != NULL && *rest; // expect: use-after-free bug
    }
    return 0;
}
