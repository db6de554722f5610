/* What must happen before OpenBLAS loads. It then starts a thread a core, unless the environment
 * says otherwise, and takes a buffer for each. Those threads would take signals meant for a
 * checkpoint, and under a memory limit it retries a refused buffer for ever, before main begins.
 * The C library has not started either, so its getenv and setenv do not work yet. */
#include <permscope/cli/options.h>

#include <cblas.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const char *value_in(char **environment, const char *name) {
  const size_t length = strlen(name);
  for (; *environment; environment++)
    if (strncmp(*environment, name, length) == 0 && (*environment)[length] == '=')
      return *environment + length + 1;
  return NULL;
}

/* Runs this program again with `name` set to 1. Returns only if it cannot. */
static void restart(char **argv, char **environment, const char *name) {
  char self[PATH_MAX] = "", setting[64], own_threads[64];
  if (readlink("/proc/self/exe", self, sizeof self - 1) <= 0) return;

  size_t count = 0;
  while (environment[count]) count++;
  char **changed = calloc(count + 3, sizeof *changed);
  if (!changed) return;

  const char *threads = value_in(environment, "OMP_NUM_THREADS");
  snprintf(setting, sizeof setting, "%s=1", name);
  snprintf(own_threads, sizeof own_threads, PSC_THREADS_VARIABLE "=%s", threads ? threads : "");
  size_t used = 0;
  for (size_t k = 0; k < count; k++)
    if (strncmp(environment[k], setting, strlen(name) + 1) != 0) changed[used++] = environment[k];
  changed[used++] = setting;
  changed[used] = own_threads;

  execve(self, argv, changed);
  free((void *)changed);
}

static bool address_space_is_limited(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

/* The OpenMP build takes one buffer as it loads, even for one thread, and so do newer versions. */
static void require_room(const char *program) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  if (scope && psc_memory_check(scope, PSC_BLAS_BYTES, "the BLAS library") != PSC_OK) {
    const char *slash = strrchr(program, '/');
    dprintf(STDERR_FILENO, "%s: %s\n", slash ? slash + 1 : program, psc_message(scope));
    _exit(PSC_FAILED);
  }
  psc_scope_free(scope);
}

void psc_before_libraries(int argc, char **argv, char **environment) {
  const bool openmp = openblas_get_parallel() == OPENBLAS_OPENMP;
  const char *name = openmp ? "OMP_NUM_THREADS" : "OPENBLAS_NUM_THREADS";
  const char *threads = value_in(environment, name);
  if (!threads || strcmp(threads, "1") != 0) restart(argv, environment, name);
  if (argc > 0 && (openmp || address_space_is_limited())) require_room(argv[0]);
}
