/* Runs each scenario in a process and a directory of its own, and prints what it observes.
   The argument is the byte that buffers hold at first. */
#include "calls.h"

enum { RECORDS = 100, PAGE = 4096, PATIENCE = 120 };

extern void (*const scenarios[])(void);
static int current, pattern;

/* A buffer that ends where memory does, so that an overflow is a crash. */
char *buffer(size_t size) {
    size_t room = (size / PAGE + 1) * PAGE;
    char *start = mmap(NULL, room + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED || mprotect(start + room, PAGE, PROT_NONE))
        abort();
    return memset(start + room - size, pattern, size);
}

void observe(int step, long long value) {
    int saved = errno;
    dprintf(RECORDS, "%d %d %lld\n", current, step, value);
    errno = saved;
}

static void prepare(void) {
    static const char text[] = "first line\n12 -7 2.5 word\nend";
    char name[32];
    snprintf(name, sizeof name, "run-%d-%d", pattern, current);
    int file = mkdir(name, 0700) || chdir(name) ? -1 : open("text", O_RDWR | O_CREAT, 0600);
    int nowhere = open("/dev/null", O_WRONLY);
    if (write(file, text, strlen(text)) < 0 || symlink("text", "link") || lseek(file, 0, SEEK_SET))
        _exit(2);
    dup2(1, RECORDS), dup2(file, 0), dup2(nowhere, 1), dup2(nowhere, 2);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    alarm(PATIENCE);
}

int main(int argc, char **argv) {
    pattern = atoi(argv[1]);
    for (current = 0; scenarios[current]; current++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            prepare();
            scenarios[current]();
            _exit(0);
        }
        if (child < 0 || waitpid(child, &status, 0) < 0)
            return 1;
        if (status != 0)
            dprintf(1, "%d ended %s\n", current, WTERMSIG(status) == SIGSEGV ? "crash" : "badly");
    }
    return 0;
}
