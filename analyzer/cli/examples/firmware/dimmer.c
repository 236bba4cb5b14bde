/* A lamp dimmer that takes two-byte commands from a serial line. It has one bug. */
#include <string.h>

#include "board.h"

#define LAMPS 4

static uint8_t levels[LAMPS];

static uint8_t receive(void) {
    while (!(UART->status & UART_RECEIVED)) {
    }
    return (uint8_t)UART->data;
}

static void send(uint8_t byte) {
    while (!(UART->status & UART_READY)) {
    }
    UART->data = byte;
}

static void refresh(void) {
    for (int lamp = 0; lamp < LAMPS; lamp++)
        PWM->duty[lamp] = levels[lamp] * 1000u / 255u;
}

static int set_level(uint8_t lamp, uint8_t level) {
    if (lamp > LAMPS)
        return 0;
    levels[lamp] = level;
    return 1;
}

int main(void) {
    PWM->enable = 1;
    for (;;) {
        uint8_t lamp = receive();
        uint8_t level = receive();
        if (lamp == 0xff)
            memset(levels, level, sizeof levels);
        else if (!set_level(lamp, level))
            send('?');
        refresh();
    }
}
