// Three values are validated and then dispatched.
#include <assert.h>
#include <stdio.h>

int main(int argc, char **argv) {
    int c = getchar();
    if (c != 'a' && c != 'm' && c != 'z') return 1;
    if (c == 'a') return 2;
    if (c == 'm') return 3;
    if (c == 'z') return 4;
    assert(0); // expect: assertion no error
}
