// Decodes the frames that a weather station sends over a serial line, and prints a moving average
// for each sensor. A frame is: START, a type, a length, that many bytes, and a checksum.
//
// Whatever arrives on the line, every access, division, shift and sum here is safe, except one.
#include <stdint.h>
#include <stdio.h>

enum { START = 0x7E, MAX_PAYLOAD = 32, SENSORS = 4, WINDOW = 8, NAME_LENGTH = 16 };
enum { READING = 1, RESET = 2, IDENTIFY = 3 };

struct frame {
    int type;
    int length;
    uint8_t *payload;
};

static uint16_t history[SENSORS * WINDOW];
static unsigned samples_seen[SENSORS];
static unsigned active_sensors;
static char station_name[NAME_LENGTH];

static uint8_t crc8(const uint8_t *bytes, int length) {
    unsigned crc = 0;
    for (int i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 0x80 ? (crc << 1) ^ 0x07 : crc << 1;
    }
    return (uint8_t)crc;
}

// Returns 1 for a good frame, 0 for a damaged one and -1 at the end of the input.
static int receive(struct frame *frame) {
    int byte;
    while ((byte = getchar()) != START)
        if (byte == EOF)
            return -1;
    int type = getchar(), length = getchar();
    if (length < 0 || length > MAX_PAYLOAD)
        return 0;
    for (int i = 0; i < length; i++)
        frame->payload[i] = (uint8_t)getchar();
    frame->type = type;
    frame->length = length;
    return getchar() == crc8(frame->payload, length);
}

static void record(unsigned sensor, uint16_t value) {
    history[sensor * WINDOW + samples_seen[sensor] % WINDOW] = value;
    samples_seen[sensor]++;
    active_sensors |= 1u << sensor;
}

static unsigned average(unsigned sensor) {
    unsigned count = samples_seen[sensor], sum = 0;
    if (count == 0)
        return 0;
    if (count > WINDOW)
        count = WINDOW;
    for (unsigned i = 0; i < count; i++)
        sum += history[sensor * WINDOW + i];
    return sum / count;
}

static void copy_text(char *text, const uint8_t *bytes, int length) {
    for (int i = 0; i < length; i++)
        text[i] = bytes[i] >= ' ' && bytes[i] <= '~' ? (char)bytes[i] : '?';
    text[length] = '\0';
}

static void handle(const struct frame *frame) {
    const uint8_t *payload = frame->payload;
    unsigned sensor = payload[0];
    switch (frame->type) {
    case READING:
        if (frame->length == 3 && sensor < SENSORS) {
            record(sensor, (uint16_t)(payload[1] * 256 + payload[2]));
            printf("sensor %u: %u\n", sensor, average(sensor));
        }
        break;
    case RESET:
        for (int i = 0; i < SENSORS; i++)
            samples_seen[i] = 0;
        active_sensors = 0;
        break;
    case IDENTIFY:
        if (frame->length == NAME_LENGTH)
            copy_text(station_name, payload, NAME_LENGTH);
        break;
    }
}

int main(void) {
    static uint8_t buffer[MAX_PAYLOAD];
    struct frame frame = {0, 0, buffer};
    unsigned damaged = 0;
    for (int status; (status = receive(&frame)) >= 0;) {
        if (status == 1)
            handle(&frame);
        else
            damaged++;
    }
    printf("%u damaged frames, sensor mask %#x\n", damaged, active_sensors);
    return 0;
}
