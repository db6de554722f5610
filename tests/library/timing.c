/* timing CALLS FLAG...: prints the processor's seconds for one likelihood with its gradient. */
#include <permscope.h>

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
  char error[500] = "give the calls and the flags";
  permscope_model *model =
      argc > 2 ? permscope_open((const char *const *)argv + 2, error, sizeof error) : NULL;
  if (!model) {
    fprintf(stderr, "%s\n", error);
    return 1;
  }

  const size_t cells = permscope_cells(model);
  const long calls = strtol(argv[1], NULL, 10);
  double value, *field = calloc(2 * cells, sizeof *field);
  int code = field ? PERMSCOPE_OK : PERMSCOPE_BAD_ARGUMENT;
  const clock_t start = clock();
  for (long k = 0; k < calls && code == PERMSCOPE_OK; k++)
    code = permscope_log_likelihood(model, field, &value, field + cells);
  printf("%g\n", (double)(clock() - start) / CLOCKS_PER_SEC / (double)calls);
  free(field);
  permscope_close(model);
  return code;
}
