// A pointer past a global array of structs or rows is stepped back.

struct rec { char name[4]; int id; } recs[4];
char lines[4][8];
int main(int argc, char **argv) {
    struct rec *end = recs + 4;
    end[-1].id = 1; // expect: buffer-overflow safe
    char (*row)[8] = &lines[2];
    row[1][0] = 1; // expect: buffer-overflow safe
    char *limit = (char *)lines + sizeof lines;
    limit[-1] = 0; // expect: buffer-overflow safe
    return 0;
}
