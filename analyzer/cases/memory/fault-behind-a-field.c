// A test of a heap field leads to a certain fault on another.
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct request {
    int kind, count;
    char *body;
};

int main(void) {
    struct request *r = calloc(1, sizeof *r);
    if (!r)
        return 0;
    r->body = malloc(4);
    if (!r->body)
        return 0;
    r->kind = __VERIFIER_nondet_int();
    switch (r->kind) {
    case 1:
        return 8 / r->count; // expect: division-by-zero error
    case 2:
        r->body[4] = 0; // expect: buffer-overflow error
        break;
    case 3:
        free(r->body);
        free(r->body); // expect: invalid-free error
    }
    return 0;
}
