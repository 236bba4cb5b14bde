CC = arm-none-eabi-gcc
MACHINE = -mcpu=cortex-m4 -mthumb --specs=nano.specs
CFLAGS = $(MACHINE) -Os -Wall -Wextra
LDFLAGS = $(MACHINE) -nostartfiles -T board.ld

dimmer.elf: dimmer.o startup.o board.ld
	$(CC) $(LDFLAGS) dimmer.o startup.o -o $@

dimmer.o: board.h

.PHONY: clean
clean:
	rm -rf *.o dimmer.elf dimmer.elf.bc .parfix-scan
