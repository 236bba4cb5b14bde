// An index past a member array stays inside the struct.

extern int __VERIFIER_nondet_int(void);

struct account {
    char name[8];
    int balance;
    int limit;
};

int main(void) {
    struct account a = {"", 0, 0};
    int length = 8;
    a.name[length - 1] = 0; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        a.name[length] = 0; // expect: buffer-overflow error
    return a.balance;
}
