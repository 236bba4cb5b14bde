/* What the scenarios of calls to the C library can use, both when run and when analysed. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <getopt.h>
#include <glob.h>
#include <iconv.h>
#include <inttypes.h>
#include <langinfo.h>
#include <libgen.h>
#include <libintl.h>
#include <limits.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <mntent.h>
#include <netdb.h>
#include <netinet/ether.h>
#include <poll.h>
#include <pthread.h>
#include <regex.h>
#include <sched.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/ipc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/sysmacros.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>
#include <wchar.h>
#include <wctype.h>

int __VERIFIER_nondet_int(void);

/* A number and a string of which one analysis knows all, and another little. */
#ifdef VAGUE
#define N(number) ((number) + __VERIFIER_nondet_int() % 2)
#define T(text) ({ char *any = getenv("ANY"); if (!any) return; any; })
#else
#define N(number) (number)
#define T(text) (text)
#endif

/* Ends a scenario that this machine cannot go on with. */
#define NEED(condition) if (!(condition)) return
#define OPEN(name, mode) FILE *name = fopen("text", mode); NEED(name)
#define PAIR(name, type) int name[2]; NEED(!socketpair(AF_UNIX, type, 0, name))
#define UTF8 NEED(setlocale(LC_ALL, "C.UTF-8"))
/* A floating value as an integer. */
#define MILLI(value) ((value) * 1000)

/* Defines `name`, which passes its extra arguments to `call` as `list`. */
#define WITH_LIST(name, type, call) \
    static inline int name(void *to, size_t size, const type *format, ...) { \
        va_list list; \
        va_start(list, format); \
        int result = call; \
        va_end(list); \
        return result; \
    }
WITH_LIST(with_vprintf, char, vprintf(format, list))
WITH_LIST(with_vfprintf, char, vfprintf(to, format, list))
WITH_LIST(with_vdprintf, char, vdprintf(1, format, list))
WITH_LIST(with_vsprintf, char, vsprintf(to, format, list))
WITH_LIST(with_vsnprintf, char, vsnprintf(to, size, format, list))
WITH_LIST(with_vasprintf, char, vasprintf(to, format, list))
WITH_LIST(with_vwprintf, wchar_t, vwprintf(format, list))
WITH_LIST(with_vfwprintf, wchar_t, vfwprintf(to, format, list))
WITH_LIST(with_vswprintf, wchar_t, vswprintf(to, size, format, list))

static inline int by_byte(const void *a, const void *b) { return *(char *)a - *(char *)b; }
static inline int by_byte_with(const void *a, const void *b, void *calls) {
    *(int *)calls = 1;
    return by_byte(a, b);
}
