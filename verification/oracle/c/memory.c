/* The objects of a run, with the state of each byte, and the library functions that touch them. */
#include "common.h"
#include "runtime.h"

#define OBJECTS 4096
#define LARGEST (SLOT / 2)

enum kind { STATIC, AUTOMATIC, HEAP };
enum byte { UNWRITTEN, DATA, POINTER_START, POINTER_REST };

static struct object {
    char *start;
    size_t size;
    enum kind kind;
    int dead;
    char bytes[LARGEST + 1];
} objects[OBJECTS];
static _Alignas(SLOT) char arena[OBJECTS][SLOT];
static int count, may_fail, outside_member;

static struct object *find(const void *address) {
    for (struct object *o = objects + count; o-- > objects;)
        if ((uintptr_t)address - (uintptr_t)o->start <= o->size) return o;
    return 0;
}

static struct object *add(char *start, size_t size, enum kind kind) {
    if (count == OBJECTS || size == 0 || size > LARGEST) fault(UNCHECKED);
    objects[count] = (struct object){start ? start : arena[count], size, kind};
    return &objects[count++];
}

static void mark_pointer(char *bytes) {
    memset(bytes, POINTER_REST, sizeof(void *));
    *bytes = POINTER_START;
}

/* Marks what an initializer wrote. */
static void initialize(struct object *o) {
    memset(o->bytes, DATA, o->size);
    for (size_t at = 0; at + sizeof(void *) <= o->size; at += sizeof(void *))
        if (find(*(void **)(o->start + at))) mark_pointer(o->bytes + at);
}

void add_global(void *start, size_t size) { initialize(add(start, size, STATIC)); }

void *add_local(size_t size, const void *contents) {
    struct object *o = add(0, size, AUTOMATIC);
    if (contents) {
        memcpy(o->start, contents, size);
        initialize(o);
    }
    return o->start;
}

int enter(void) { return count; }

void leave(int *frame) {
    for (int i = *frame; i < count; i++) objects[i].dead |= objects[i].kind == AUTOMATIC;
}

/* The states of `size` bytes at `at`, which must lie in the living object of `base`. */
static char *states(const void *base, const void *at, size_t size, int checked) {
    struct object *o = find(base);
    if (!o) fault(checked && !base ? "null-dereference" : UNCHECKED);
    if (o->dead) fault(checked ? "use-after-free" : UNCHECKED);
    size_t offset = (uintptr_t)at - (uintptr_t)o->start;
    if (offset > o->size || size > o->size - offset) fault(checked ? "buffer-overflow" : UNCHECKED);
    return o->bytes + offset;
}

static void require_data(const char *bytes, size_t size) {
    while (size--)
        if (bytes[size] != DATA) fault(UNCHECKED);
}

void guard(const void *base, const void *at, size_t size, enum access how, int is_pointer) {
    char *bytes = states(base, at, how == POINT ? 0 : size, how != POINT), pointer[sizeof(void *)];
    if (outside_member) fault("buffer-overflow");
    mark_pointer(pointer);
    /* Copying a struct uses none of its bytes. */
    if (how == POINT || size > sizeof(long long)) return;
    if (how == WRITE) {
        is_pointer ? mark_pointer(bytes) : (void)memset(bytes, DATA, size);
    } else if (how == DECIDE && bytes[0] == UNWRITTEN && bytes[size - 1] == UNWRITTEN) {
        fault("uninitialized");
    } else if (!(is_pointer && memcmp(bytes, pointer, size) == 0)) {
        /* Addresses differ from build to build, so only null passes between data and pointers. */
        require_data(bytes, size);
        if (is_pointer && *(void **)at) fault(UNCHECKED);
    }
}

long checked_index(long long index, int length) {
    /* A larger one could wrap around to its own object. */
    if (index < -100000 || index > 100000) fault(UNCHECKED);
    if (length && (index < 0 || index >= length)) fault("buffer-overflow");
    return index;
}

long member_index(long long index, int length) {
    outside_member = checked_index(index, 0) < 0 || index >= length;
    return outside_member ? 0 : index;
}

long distance(const void *a, const void *b, const char *checks) {
    states(a, a, 0, 0);
    states(b, b, 0, 0);
    if (find(a) != find(b)) fault(checks);
    return (const char *)a - (const char *)b;
}

void allocation_may_fail(void) { may_fail = 1; }

void *allocate(size_t size, int zeroed) {
    int fails = may_fail && __VERIFIER_nondet_int() < 0;
    may_fail = 0;
    if (fails) return 0;
    struct object *o = add(0, size, HEAP);
    if (zeroed) initialize(o);
    return o->start;
}

static struct object *block_at(void *block) {
    struct object *o = find(block);
    if (!o) fault(UNCHECKED);
    if (o->kind != HEAP || o->start != block || o->dead) fault("invalid-free");
    return o;
}

void checked_free(void *block) {
    if (block) block_at(block)->dead = 1;
}

void *checked_realloc(void *block, size_t size) {
    struct object *old = block ? block_at(block) : 0;
    void *new = allocate(size, 0);
    if (new && old) {
        checked_copy(new, block, size < old->size ? size : old->size, APART);
        old->dead = 1;
    }
    return new;
}

void *readable(const void *start, size_t size) {
    require_data(states(start, start, size, 0), size);
    return (void *)start;
}

/* A string that is in no object is a literal. */
size_t length_of(const char *text, const char *checks) {
    if (text && !find(text)) return strlen(text);
    for (size_t length = 0;; length++) {
        require_data(states(text, text + length, 1, strcmp(checks, UNCHECKED)), 1);
        if (!text[length]) return length;
    }
}

const char *string(const char *text) {
    length_of(text, UNCHECKED);
    return text;
}

static void require_apart(const char *a, size_t a_size, const char *b, size_t b_size) {
    if (a < b + b_size && b < a + a_size) fault(UNCHECKED);
}

void *checked_copy(void *to, const void *from, size_t size, enum overlap overlap) {
    char *source = states(from, from, size, size > 0), *target = states(to, to, size, size > 0);
    if (overlap == APART || (overlap == SAME_OR_APART && to != from))
        require_apart(to, size, from, size);
    /* Pieces of two pointers could make up a third. */
    if (source[0] == POINTER_REST || source[size] == POINTER_REST) fault(UNCHECKED);
    memmove(target, source, size);
    return memmove(to, from, size);
}

static void *writable(void *to, size_t size) {
    memset(states(to, to, size, size > 0), DATA, size);
    return to;
}

void *checked_memset(void *to, int byte, size_t size) {
    return memset(writable(to, size), byte, size);
}

char *checked_strcpy(char *to, const char *from) {
    size_t size = length_of(from, "buffer-overflow") + 1;
    require_apart(writable(to, size), size, from, size);
    return strcpy(to, from);
}

char *checked_strncpy(char *to, const char *from, size_t size) {
    size_t length = length_of(from, UNCHECKED);
    require_apart(writable(to, size), size, from, length + 1);
    return strncpy(to, from, size);
}

char *checked_strcat(char *to, const char *from) {
    size_t start = length_of(to, "buffer-overflow"), size = length_of(from, "buffer-overflow") + 1;
    require_apart(writable(to, start + size), start + size, from, size);
    return strcat(to, from);
}

char *checked_strdup(const char *text) {
    char *copy = allocate(length_of(text, "buffer-overflow") + 1, 0);
    return copy ? checked_strcpy(copy, text) : 0;
}

int checked_snprintf(char *to, size_t size, const char *format, ...) {
    char text[SLOT];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    states(to, to, size, 0);
    if (size > 0) {
        text[(size_t)length < size ? (size_t)length : size - 1] = 0;
        checked_strcpy(to, text);
    }
    return length;
}
