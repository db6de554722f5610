/* Memory limits, read from a copy of the kernel's files. */
#include "unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

typedef struct {
  const char *path, *text;
} kernel_file;

static int remove_one(const char *path, const struct stat *about, int type, struct FTW *place) {
  (void)about, (void)type, (void)place;
  return remove(path);
}

static double limit_with(psc_scope *scope, const kernel_file *files, size_t count) {
  char root[] = "/tmp/permscope-XXXXXX";
  assert_non_null(mkdtemp(root));
  for (size_t f = 0; f < count; f++) {
    char *path = psc_format(scope, "%s/%s", root, files[f].path);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
      *slash = '\0';
      mkdir(path, 0700);
      *slash = '/';
    }

    FILE *file = fopen(path, "w");
    if (!file) return NAN;
    fputs(files[f].text, file);
    fclose(file);
  }

  const double limit = psc_cgroup_limit(root);
  assert_int_equal(nftw(root, remove_one, 8, FTW_DEPTH | FTW_PHYS), 0);
  return limit;
}

static void version_1_gives_the_tightest_limit_above_the_group(void **state) {
  const kernel_file files[] = {
      {"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/\n"},
      {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
      {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n"},
      {"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "700000000\n"},
      {"sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", "900000000\n"}};
  assert_near(limit_with(*state, files, PSC_COUNT(files)), 7e8, 1);
}

static void a_container_sees_its_own_group_at_the_top(void **state) {
  const kernel_file files[] = {{"proc/self/cgroup", "4:memory:/docker/1f\n"},
                               {"sys/fs/cgroup/memory/memory.limit_in_bytes", "500000000\n"}};
  assert_near(limit_with(*state, files, PSC_COUNT(files)), 5e8, 1);
}

static void version_2_has_a_word_for_no_limit(void **state) {
  const kernel_file files[] = {{"proc/self/cgroup", "0::/a:b/c\n"},
                               {"sys/fs/cgroup/a:b/c/memory.max", "max\n"},
                               {"sys/fs/cgroup/a:b/memory.max", "300000000\n"}};
  assert_near(limit_with(*state, files, 3), 3e8, 1);
  assert_true(isinf(limit_with(*state, files, 2)));
  assert_true(isinf(limit_with(*state, files, 0)));
}

UNIT_MAIN(UNIT(version_1_gives_the_tightest_limit_above_the_group),
          UNIT(a_container_sees_its_own_group_at_the_top), UNIT(version_2_has_a_word_for_no_limit))
