// Functions that look at bytes need them written first.
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include <unistd.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
    char record[8];
    long got = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        record[0] = 'a';
        record[7] = '\0';
        return strcmp(record, "abcdefg"); // expect: uninitialized bug
    case 1:
        memset(record, 1, 4);
        write(1, record, sizeof record); // expect: uninitialized bug
        break;
    case 2:
        memset(record, 1, 4);
        write(1, record, 4); // expect: uninitialized safe
        break;
    case 3:
        return memcmp(record, "magic", 5); // expect: uninitialized error
    case 4:
        got = read(0, record, sizeof record);
        if (got > 0)
            write(1, record, got); // expect: uninitialized safe
        break;
    case 5:
        if (fgets(record, sizeof record, stdin) != NULL)
            write(1, record, strlen(record)); // expect: uninitialized safe
        break;
    case 6:
        read(0, record, sizeof record);
        return memcmp(record, "magic", 5); // expect: uninitialized bug, never definite
    }
    return 0;
}
