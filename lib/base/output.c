/* Output is written beside its target, flushed and renamed, so a failure leaves the old file whole.
 */
#include <permscope/base/files.h>

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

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

static void discard(void *temporary) {
  unlink(temporary);
}

psc_status psc_output_begin(psc_scope *scope, const char *path, char **temporary) {
  PSC_TRY(psc_output_check(scope, path, 1));
  for (unsigned attempt = 0;; attempt++) {
    PSC_NEED(*temporary = psc_format(scope, "%s.%ld-%u.tmp", path, (long)getpid(), attempt));
    const int descriptor = open(*temporary, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) return PSC_FAIL(scope, "%s: cannot write: %s", path, strerror(errno));
    close(descriptor);
    return psc_defer(scope, discard, *temporary);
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
