/* Linux promises more memory than it has and kills the process later, so ask before taking much. */
#include <permscope/base.h>

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* HDF5 does not always survive a refused allocation, so it is left some room. */
static const double LIBRARY_RESERVE = 25e6;

/* The number after `key` at the start of a line of a kernel file, or `otherwise`. */
static double kernel_figure(const char *path, const char *key, double otherwise) {
  FILE *file = fopen(path, "r");
  if (!file) return otherwise;
  double figure = otherwise;
  char line[256];
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, key, strlen(key)) != 0) continue;
    char *end = NULL;
    const double value = strtod(line + strlen(key), &end);
    if (end != line + strlen(key)) figure = value;
    break;
  }
  fclose(file);
  return figure;
}

/* The tightest limit of a control group and those above it, as Slurm sets them. In a container the
 * lower ones are missing, and the top one is its own. */
static double tightest_limit(const char *root, const char *mount, char *group, const char *name) {
  for (double limit = INFINITY;;) {
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%s/%s", root, mount, group, name);
    limit = fmin(limit, kernel_figure(path, "", INFINITY));

    char *last = strrchr(group, '/');
    if (!last) return limit;
    *last = '\0';
  }
}

double psc_cgroup_limit(const char *root) {
  char line[PATH_MAX];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *file = fopen(line, "r");
  if (!file) return INFINITY;

  /* A line is NUMBER:CONTROLLERS:GROUP. Version 2 names no controllers. */
  double limit = INFINITY;
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    char *controllers = strchr(line, ':');
    char *group = controllers ? strchr(++controllers, ':') : NULL;
    if (!group) continue;
    *group++ = '\0';

    if (*controllers == '\0')
      limit = fmin(limit, tightest_limit(root, "", group, "memory.max"));
    else if (strstr(controllers, "memory"))
      limit = fmin(limit, tightest_limit(root, "/memory", group, "memory.limit_in_bytes"));
  }
  fclose(file);
  return limit;
}

double psc_bytes_available(void) {
  const double resident = 1024 * kernel_figure("/proc/self/status", "VmRSS:", 0);
  double bytes = fmin(1024 * kernel_figure("/proc/meminfo", "MemAvailable:", INFINITY),
                      psc_cgroup_limit("") - resident);
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = 1024 * kernel_figure("/proc/self/status", "VmSize:", 0);
    bytes = fmin(bytes, (double)limit.rlim_cur - mapped);
  }
  return fmax(bytes - LIBRARY_RESERVE, 0);
}
