/* The macros of a generated program as the analyzer sees them: plain C, with no guard. */
#include <assert.h>
#include "common.h"
#include "probes.h"

#define PASTE(a, b) a##b
#define PROBE_AT(line) PASTE(probe_, line)
#define PROBE(...) PROBE_AT(__LINE__)((long long)(__VA_ARGS__));

#define DO(...) __VA_ARGS__;
#define TEST(...) (__VA_ARGS__)
#define FOR(start, test, next) for (start; test; next)
#define SWITCH(value) switch (value)

#define GLOBAL(type, name, shape, ...) type name shape = __VA_ARGS__;
#define FRAME
#define UNWOUND
#define LOCAL(type, name, shape) type name shape;
#define LOCAL_SET(type, name, shape, ...) type name shape = __VA_ARGS__;
#define L(name) name

#define GET(base, path) ((base)path)
#define USE(base, path) ((base)path)
#define SET(base, path, value) (base)path = (value)
#define COPY(to, from) *(to) = *(from)
#define ADDRESS(base, path) (&(base)path)
#define THROUGH_INTEGER(base, bytes) ((int *)((uintptr_t)(base) + (bytes)))
#define INDEX(index) (index)
#define BELOW(index, length) (index)
#define MEMBER(index, length) (index)
#define BEFORE(a, b) ((a) < (b))
#define DISTANCE(a, b) ((a) - (b))

#define MAY_FAIL(allocation) allocation

static void require(int holds) {
    if (!holds) exit(1);
}
