// A summarised setter keeps a literal or a local array, which is then written.
#define _GNU_SOURCE
// options: --context none
static char *name;
static void set(char *s) { name = s; }
int main(int argc, char **argv) {
  char own[4] = "abc";
  set(argc > 1 ? own : "abc");
  if (name) name[0] = 'x'; // expect: buffer-overflow bug
  return 0;
}
