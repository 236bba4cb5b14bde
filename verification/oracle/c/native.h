/* The macros of a generated program as it runs: each line reports, and each access is guarded. */
#include "common.h"
#include "runtime.h"

#define main program

#define PROBE(...) { if (step(__LINE__)) observe(__LINE__, (long long)(__VA_ARGS__)); }

#define DO(...) { if (step(__LINE__)) { __VA_ARGS__; } }
#define TEST(...) (step(__LINE__) && (__VA_ARGS__))
#define FOR(start, test, next) for (TEST(start, 1); TEST(test); TEST(next, 1))
#define SWITCH(value) if (step(__LINE__)) switch (value)

/* No two objects touch, and a local's address is never used again, so an address names its object. */
#define GLOBAL(type, name, shape, ...) \
    __attribute__((aligned(SLOT))) type name shape = __VA_ARGS__; \
    __attribute__((constructor)) static void add_##name(void) { add_global(&name, sizeof name); }
#define FRAME __attribute__((cleanup(leave))) int frame = enter();
#define UNWOUND leave(&frame);
#define LOCAL(type, name, shape) type(*name) shape = add_local(sizeof(type shape), 0);
#define LOCAL_SET(type, name, shape, ...) \
    type name##_start shape = __VA_ARGS__; \
    type(*name) shape = add_local(sizeof name##_start, &name##_start);
#define L(name) (*name)

#define GUARDED(base, path, how) (*({ \
    __auto_type from = (base); \
    __auto_type at = &from path; \
    guard(from, at, sizeof *at, how, __builtin_classify_type(*at) == POINTER_CLASS); \
    at; }))
#define POINTER_CLASS 5
#define GET(base, path) GUARDED(base, path, READ)
#define USE(base, path) GUARDED(base, path, DECIDE)
/* The conditional gives a bit-field a type that can be named. */
#define SET(base, path, value) \
    ({ __auto_type new = 1 ? (value) : 0; GUARDED(base, path, WRITE) = new; })
#define COPY(to, from) checked_copy(to, from, sizeof *(to), SAME_OR_APART)
#define ADDRESS(base, path) (&GUARDED(base, path, POINT))
#define THROUGH_INTEGER(base, bytes) ((int *)ADDRESS((char *)(base), [bytes]))
#define INDEX(index) checked_index(index, 0)
#define BELOW(index, length) checked_index(index, length)
#define MEMBER(index, length) member_index(index, length)
#define BEFORE(a, b) (distance(a, b, "pointer-comparison") < 0)
#define DISTANCE(a, b) (distance(a, b, UNCHECKED) / (long)sizeof *(a))

#define MAY_FAIL(allocation) (allocation_may_fail(), allocation)

#define require __VERIFIER_assume
#define assert(holds) ((holds) ? (void)0 : fault("assertion"))
#define abs(x) ({ int signed_ = (x); signed_ < -INT32_MAX ? (fault(UNCHECKED), 0) : abs(signed_); })
#define malloc(size) allocate(size, 0)
#define calloc(count, size) allocate((count) * (size), 1)
#define realloc checked_realloc
#define free checked_free
#define memcpy(to, from, size) checked_copy(to, from, size, APART)
#define memmove(to, from, size) checked_copy(to, from, size, ANYWHERE)
#define memset checked_memset
#define memcmp(a, b, size) memcmp(readable(a, size), readable(b, size), size)
#define qsort(base, count, size, order) qsort(readable(base, (count) * (size)), count, size, order)
#define strlen(text) length_of(text, "buffer-overflow")
#define strcmp(a, b) strcmp(string(a), string(b))
#define strchr(text, c) strchr(string(text), c)
#define strrchr(text, c) strrchr(string(text), c)
#define strspn(text, set) strspn(string(text), set)
#define atoi(text) atoi(string(text))
#define strcpy checked_strcpy
#define strncpy checked_strncpy
#define strcat checked_strcat
#define strdup checked_strdup
#define snprintf checked_snprintf
