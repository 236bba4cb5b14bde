// The entry of a thread is checked, and its writes are seen.

#include <pthread.h>

static int divisor = 1;

static void *work(void *argument) {
    int *slots = argument;
    slots[1] = 1; // expect: buffer-overflow safe
    divisor = 0;
    return 0;
}

int main(void) {
    int slots[2];
    pthread_t thread;
    if (pthread_create(&thread, 0, work, slots) != 0)
        return 0;
    pthread_join(thread, 0);
    return 8 / divisor; // expect: division-by-zero bug
}
