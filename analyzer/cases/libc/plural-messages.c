// ngettext may return one of its arguments.
#include <libintl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    printf(ngettext("%d file\n", "%d files\n", argc), argc); // expect: call-type safe
    printf(ngettext("one file\n", "%d files in %s\n", argc), argc); // expect: call-type bug
    char *many = malloc(6);
    if (!many)
        return 1;
    const char *word = ngettext("file", strcpy(many, "files"), 2);
    free(many);
    return word[0]; // expect: use-after-free bug
}
