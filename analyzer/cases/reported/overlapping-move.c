// memmove shifts an array over itself.
#include <string.h>

int main(void) {
    int queue[4] = {1, 2, 3, 0};
    memmove(queue, queue + 1, 3 * sizeof *queue); // expect: buffer-overflow safe
    int share = 6 / queue[1]; // expect: division-by-zero safe
    return share / queue[2]; // expect: division-by-zero error
}
