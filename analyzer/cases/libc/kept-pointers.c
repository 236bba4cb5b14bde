// The library follows pointers that earlier calls gave it.
#define _DEFAULT_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

static void start_log(void) {
    char name[] = "worker";
    openlog(name, 0, LOG_USER);
}

static void buffer_output(void) {
    char buffer[BUFSIZ];
    setbuf(stdout, buffer);
}

static int closes_first(void) {
    char *buffer = malloc(64);
    FILE *file = tmpfile(), *other = tmpfile();
    if (!buffer || !file || !other)
        return 1;
    setvbuf(file, buffer, _IOFBF, 64); // expect: buffer-overflow safe
    fputs("text", file); // expect: use-after-free safe
    fclose(file);
    free(buffer);
    return fclose(other); // expect: use-after-free safe
}

static int reads_memory(void) {
    char text[] = "abc", copy[4];
    FILE *in = fmemopen(text, 3, "r");
    if (!in)
        return 1;
    fgetc(in);
    fclose(in);
    strcpy(copy, text); // expect: buffer-overflow safe
    return copy[0];
}

int main(void) {
    static char entry[] = "MODE=slow";
    putenv(entry);
    const char *mode = getenv("MODE");
    if (mode && mode[0] == 'f') // expect: use-after-free safe
        return 1;
    closes_first();
    reads_memory();
    start_log();
    if (getchar() == 'l')
        syslog(LOG_DEBUG, "started"); // expect: use-after-free bug
    closelog();
    if (getchar() == 'l')
        syslog(LOG_DEBUG, "stopped"); // expect: use-after-free safe
    buffer_output();
    return puts("done"); // expect: use-after-free bug
}
