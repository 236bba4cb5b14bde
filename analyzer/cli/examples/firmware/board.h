/* The registers of an imaginary Cortex-M4 board. */
#pragma once
#include <stdint.h>

struct uart {
    volatile uint32_t status;
    volatile uint32_t data;
};

struct pwm {
    volatile uint32_t enable;
    volatile uint32_t duty[4];
};

#define UART ((struct uart *)0x40001000)
#define PWM ((struct pwm *)0x40002000)

#define UART_RECEIVED 1u
#define UART_READY 2u
