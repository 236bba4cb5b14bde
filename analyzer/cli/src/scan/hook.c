// Preloaded into every process of a scanned build. A compiler, a linker or an archiver becomes
// `parfix intercept TOOL ARGUMENTS...` before its own code starts; all others run as usual.
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Matches `gcc` as well as `arm-none-eabi-gcc-12.2`.
static int is_tool(const char *name) {
    static const char *const tools[] = {"cc", "c++", "gcc",    "g++",     "clang", "clang++",
                                        "ar", "ld",  "ld.bfd", "ld.gold", "ld.lld"};
    size_t end = strlen(name);
    while (end > 0 && strchr("0123456789.-", name[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && name[start - 1] != '-')
        start--;
    for (size_t i = 0; i < sizeof tools / sizeof *tools; i++)
        if (strlen(tools[i]) == end - start && !memcmp(tools[i], name + start, end - start))
            return 1;
    return 0;
}

// Only glibc passes the arguments to a constructor, so they are read back from the kernel.
static char **with_arguments(char *parfix, char *tool) {
    FILE *file = fopen("/proc/self/cmdline", "re");
    char **words = NULL;
    for (size_t count = 3; file && (words = realloc(words, (count + 1) * sizeof *words)); count++) {
        size_t capacity = 0;
        words[0] = parfix, words[1] = "intercept", words[2] = tool, words[count] = NULL;
        if (getdelim(&words[count], &capacity, '\0', file) < 0) {
            words[count] = NULL;
            break;
        }
    }
    return words;
}

__attribute__((constructor)) static void intercept(void) {
    static char tool[PATH_MAX];
    char *parfix = getenv("PARFIX_SCAN_PROGRAM");
    if (!parfix || !is_tool(program_invocation_short_name))
        return;
    char **words = with_arguments(parfix, tool);
    if (words && readlink("/proc/self/exe", tool, sizeof tool - 1) > 0)
        execv(parfix, words);
}
