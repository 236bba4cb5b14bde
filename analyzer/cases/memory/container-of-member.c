// The address of a member leads back to its struct.
#include <stddef.h>

extern int __VERIFIER_nondet_int(void);

struct link {
    struct link *next;
};
struct job {
    int weight;
    struct link link;
};
#define JOB_OF(p) ((struct job *)((char *)(p) - offsetof(struct job, link)))

int main(void) {
    struct job job = {4, {NULL}};
    struct link lone = {NULL};
    int weight = JOB_OF(&job.link)->weight; // expect: buffer-overflow safe
    if (__VERIFIER_nondet_int() > 0)
        return JOB_OF(&lone)->weight; // expect: buffer-overflow error
    return 8 / weight; // expect: division-by-zero safe
}
