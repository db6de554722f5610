/* Output is written beside its target, flushed and renamed, so a failure leaves the old file whole.
 */
#include <permscope/base/files.h>
#include <permscope/base/interrupt.h>

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MOST_DESCRIPTORS = 4096 };

static const char *folder_of(psc_scope *scope, const char *path) {
  char *copy = psc_format(scope, "%s", path);
  return copy ? dirname(copy) : NULL;
}

psc_status psc_output_check(psc_scope *scope, const char *path, double bytes) {
  const char *folder = folder_of(scope, path);
  PSC_NEED(folder);
  struct stat existing;
  if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))
    return PSC_FAIL(scope, "%s: not a regular file; name a file to write", path);
  if (access(folder, W_OK | X_OK) != 0)
    return PSC_FAIL(scope, "%s: cannot write in %s: %s; choose or make another folder", path,
                    folder, strerror(errno));
  PSC_TRY(psc_size_limit_check(scope, path, bytes));
  return psc_disk_check(scope, path, bytes);
}

psc_status psc_size_limit_check(psc_scope *scope, const char *path, double bytes) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
      (double)limit.rlim_cur < bytes)
    return PSC_FAIL(scope, "%s: needs %.0f kB, but the file size limit is %.0f kB; raise ulimit -f",
                    path, ceil(bytes / 1e3), (double)limit.rlim_cur / 1e3);
  return PSC_OK;
}

psc_status psc_disk_check(psc_scope *scope, const char *path, double bytes) {
  const char *folder = folder_of(scope, path);
  PSC_NEED(folder);
  struct statvfs disk;
  if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0) return PSC_OK;
  const double room = (double)disk.f_bavail * (double)disk.f_frsize;
  if (room >= bytes) return PSC_OK;
  return PSC_FAIL(scope, "%s: no space on the disk: needs %.0f kB and %.0f kB are free; make room",
                  path, ceil(bytes / 1e3), room / 1e3);
}

/* The descriptor stays open until the file is in place, for psc_output_abandon to find it by. */
typedef struct {
  int descriptor;
  char path[];
} draft;

static void let_go(draft *unfinished) {
  if (unfinished->descriptor >= 0) close(unfinished->descriptor);
  unfinished->descriptor = -1;
}

static void discard(void *resource) {
  draft *unfinished = resource;
  if (unfinished->descriptor >= 0) unlink(unfinished->path);
  let_go(unfinished);
}

psc_status psc_output_begin(psc_scope *scope, const char *path, char **temporary) {
  PSC_TRY(psc_output_check(scope, path, 1));
  const size_t size = strlen(path) + 48;
  draft *unfinished = psc_alloc(scope, 1, sizeof *unfinished + size);
  PSC_NEED(unfinished);
  *temporary = unfinished->path;
  for (unsigned attempt = 0;; attempt++) {
    snprintf(*temporary, size, "%s.%ld-%u.tmp", path, (long)getpid(), attempt);
    unfinished->descriptor = open(*temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (unfinished->descriptor >= 0) return psc_defer(scope, discard, unfinished);
    if (errno != EEXIST) return PSC_FAIL(scope, "%s: cannot write: %s", path, strerror(errno));
  }
}

/* As printf's %u, which a signal's handler may not call. Returns the end. */
static char *put_digits(char *at, unsigned number) {
  if (number >= 10) at = put_digits(at, number / 10);
  at[0] = (char)('0' + number % 10);
  at[1] = '\0';
  return at + 1;
}

void psc_output_abandon(void) {
  char link[32] = "/proc/self/fd/", mark[16] = ".", path[PATH_MAX];
  char *const number = link + strlen(link);
  *put_digits(mark + 1, (unsigned)getpid()) = '-';
  for (unsigned descriptor = 0; descriptor < MOST_DESCRIPTORS; descriptor++) {
    put_digits(number, descriptor);
    const ssize_t length = readlink(link, path, sizeof path - 1);
    if (length < 4) continue;
    path[length] = '\0';
    if (strcmp(path + length - 4, ".tmp") == 0 && strstr(path, mark)) unlink(path);
  }
}

static bool flush_to_disk(const char *path) {
  const int descriptor = open(path, O_RDONLY);
  if (descriptor < 0) return false;
  const bool flushed = fsync(descriptor) == 0;
  return close(descriptor) == 0 && flushed;
}

psc_status psc_output_commit(psc_scope *scope, const char *temporary, const char *path) {
  const char *folder = folder_of(scope, path);
  PSC_NEED(folder);
  if (!flush_to_disk(temporary) || rename(temporary, path) != 0)
    return PSC_FAIL(scope, "%s: cannot write: %s", path, strerror(errno));
  let_go((draft *)(temporary - offsetof(draft, path)));
  flush_to_disk(folder); /* not every file system can */
  return PSC_OK;
}

static void close_text_file(void *resource) {
  psc_text_file *file = resource;
  if (file->stream) fclose(file->stream);
}

psc_status psc_text_file_create(psc_scope *scope, const char *path, psc_text_file **file) {
  PSC_NEW(scope, *file, 1);
  **file = (psc_text_file){.scope = scope, .path = path};
  PSC_TRY(psc_output_begin(scope, path, &(*file)->temporary));
  (*file)->stream = fopen((*file)->temporary, "w");
  if (!(*file)->stream) return PSC_FAIL(scope, "%s: cannot write: %s", path, strerror(errno));
  return psc_defer(scope, close_text_file, *file);
}

psc_status psc_text_file_commit(psc_text_file *file) {
  const bool failed = ferror(file->stream), closed = fclose(file->stream) == 0;
  file->stream = NULL;
  if (failed || !closed)
    return PSC_FAIL(file->scope, "%s: cannot write: %s", file->path, strerror(errno));
  return psc_output_commit(file->scope, file->temporary, file->path);
}

void psc_put_csv_text(FILE *stream, const char *text) {
  /* A name that looks guarded gets a guard too, since the reader of tables takes one off. */
  const char first = text[strspn(text, "'")];
  const bool formula = first && strchr("=+-@\t\r", first);
  const bool quoted = formula || strpbrk(text, ",;\"\n\r#");
  if (quoted) fputs(formula ? "\"'" : "\"", stream);
  for (; *text; text++) {
    if (*text == '"') fputc('"', stream);
    fputc(*text, stream);
  }
  if (quoted) fputc('"', stream);
}
