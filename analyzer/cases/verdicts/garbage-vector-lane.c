// A lane that was never written.

typedef int vi __attribute__((vector_size(16)));
int main(int argc, char **argv) {
    vi v;
    v[0] = 1;
    return v[1] ? 3 : 4; // expect: uninitialized bug
}
