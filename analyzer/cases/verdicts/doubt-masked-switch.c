// A mask leaves gaps in its values.
#include <assert.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    switch (rand() & 6) {
    case 0: case 2: case 4: case 6: return 0;
    default: assert(0); // expect: assertion no error
    }
}
