/* Runs the SQL in the second argument on the database in the first, and prints the rows. */
#include <stdio.h>

#include "sqlite3.h"

static int print_row(void *unused, int count, char **values, char **names) {
  (void)unused;
  for (int i = 0; i < count; i++) printf("%s=%s\n", names[i], values[i] ? values[i] : "NULL");
  return 0;
}

int main(int argc, char **argv) {
  sqlite3 *database;
  char *error = NULL;
  if (argc < 3) return 2;
  int failed = sqlite3_open(argv[1], &database) != SQLITE_OK ||
               sqlite3_exec(database, argv[2], print_row, NULL, &error) != SQLITE_OK;
  if (error) fprintf(stderr, "%s\n", error);
  sqlite3_free(error);
  sqlite3_close(database);
  return failed;
}
