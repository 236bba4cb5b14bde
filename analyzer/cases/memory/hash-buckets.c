// Chains hang from a table of buckets, which may be empty.
#include <stdlib.h>

extern unsigned __VERIFIER_nondet_uint(void);

struct entry {
    struct entry *next;
    unsigned key;
};
static struct entry *buckets[8];

static void add(unsigned key) {
    struct entry *entry = malloc(sizeof *entry);
    if (!entry)
        return;
    entry->key = key;
    entry->next = buckets[key % 8]; // expect: buffer-overflow safe
    buckets[key % 8] = entry;
}

static struct entry *find(unsigned key) {
    struct entry *entry = buckets[key % 8];
    while (entry && entry->key != key)
        entry = entry->next; // expect: uninitialized safe
    return entry;
}

int main(void) {
    for (int i = 0; i < 3; i++)
        add(__VERIFIER_nondet_uint());
    struct entry *found = find(__VERIFIER_nondet_uint());
    return found->key > 0; // expect: null-dereference bug, never definite
}
