/* What a running program calls to report its lines and values, and to guard its accesses. */
#include <stddef.h>

/* Objects start this far apart, and are at most half as large. */
#define SLOT 512
/* The name of a fault that no check of the analyzer has to find. */
#define UNCHECKED "-"

enum access { READ, DECIDE, WRITE, POINT };
enum overlap { APART, SAME_OR_APART, ANYWHERE };

int step(int line);
void observe(int line, long long value);
/* Ends the run. `checks` names those of which one must raise an alarm on the current line. */
_Noreturn void fault(const char *checks);

void add_global(void *start, size_t size);
void *add_local(size_t size, const void *contents);
int enter(void);
void leave(int *frame);

void guard(const void *base, const void *at, size_t size, enum access how, int is_pointer);
long checked_index(long long index, int length);
/* Leaves a bad index to the next guard, since a bad pointer is the first fault of the two. */
long member_index(long long index, int length);
long distance(const void *a, const void *b, const char *checks);

void allocation_may_fail(void);
void *allocate(size_t size, int zeroed);
void *checked_realloc(void *block, size_t size);
void checked_free(void *block);

void *readable(const void *start, size_t size);
const char *string(const char *text);
size_t length_of(const char *text, const char *checks);
void *checked_copy(void *to, const void *from, size_t size, enum overlap overlap);
void *checked_memset(void *to, int byte, size_t size);
char *checked_strcpy(char *to, const char *from);
char *checked_strncpy(char *to, const char *from, size_t size);
char *checked_strcat(char *to, const char *from);
char *checked_strdup(const char *text);
int checked_snprintf(char *to, size_t size, const char *format, ...);
