// A callee validates the input.
#include <assert.h>
#include <stdio.h>

static int valid(int c) { return c == '+' || c == '-' || c == '/'; }
int main(int argc, char **argv) {
    int c = getchar();
    if (!valid(c)) return 1;
    switch (c) {
    case '+': case '-': case '/': return 0;
    default: assert(0); // expect: assertion no error
    }
}
