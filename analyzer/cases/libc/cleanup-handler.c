// pthread_cleanup_push gives __sigsetjmp a buffer shorter than a jmp_buf, by design.
#define _DEFAULT_SOURCE
#include <pthread.h>
static void undo(void *unused) { (void)unused; }
int main(void) {
    int pair[2] = {0}, at = 2;
    pthread_cleanup_push(undo, 0); // expect: buffer-overflow safe
    pair[at] = 1; // expect: buffer-overflow bug
    pthread_cleanup_pop(1);
    return pair[0];
}
