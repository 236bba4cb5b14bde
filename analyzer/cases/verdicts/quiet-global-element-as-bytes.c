// An element of a global array of structs is used whole.
#include <stdio.h>
#include <string.h>

struct rec { char name[4]; int id; } recs[4];
int main(int argc, char **argv) {
    char *p = (char *)&recs[1];
    p[6] = 1; // expect: buffer-overflow safe
    memset(&recs[2], 0, sizeof recs[2]); // expect: buffer-overflow safe
    fwrite(&recs[1], sizeof recs[1], 2, stdout); // expect: buffer-overflow safe
    return 0;
}
