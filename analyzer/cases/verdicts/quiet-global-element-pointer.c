// A pointer to an element of a global array of structs.

struct rec { char name[4]; int id; } recs[4];
static unsigned hash(const void *data, int n) {
    const unsigned char *p = data;
    unsigned h = 0;
    for (int i = 0; i < n; i++) h ^= p[i]; // expect: buffer-overflow safe
    return h;
}
int main(int argc, char **argv) {
    return hash(&recs[1], sizeof recs[1]);
}
