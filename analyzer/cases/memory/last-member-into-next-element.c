// An index past the last member of a struct lands in its padding or in the next element.

extern int __VERIFIER_nondet_int(void);

struct person {
    int age;
    char name[6];
};

static void end_name(struct person *p, int at) {
    p->name[at] = 0; // expect: buffer-overflow bug, never definite
}

int main(void) {
    struct person one = {0}, many[3] = {{0}};
    int at = __VERIFIER_nondet_int() & 7;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        one.name[at] = 0; // expect: buffer-overflow bug, never definite
        break;
    case 1:
        many[1].name[at] = 0; // expect: buffer-overflow bug, never definite
        break;
    case 2:
        end_name(&many[0], at);
    }
    return 0;
}
