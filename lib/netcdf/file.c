/* Opening and closing netCDF files, with their kind, format version and provenance. */
#include <permscope/netcdf.h>

#include <errno.h>
#include <inttypes.h>
#include <netcdf.h>
#include <string.h>
#include <sys/stat.h>

/* Whether `list`, whose items end in or are separated by `separator`, has this one. */
static bool lists(const char *list, char separator, const char *item, size_t length) {
  while (list && *list) {
    const char *end = strchr(list, separator);
    const size_t size = end ? (size_t)(end - list) : strlen(list);
    if (size == length && memcmp(list, item, length) == 0) return true;
    list = end ? end + 1 : NULL;
  }
  return false;
}

static psc_status add_new_lines(psc_text *text, const char *lines) {
  while (lines && *lines) {
    const size_t length = strcspn(lines, "\n");
    if (!lists(text->text, '\n', lines, length))
      PSC_TRY(psc_append(text, "%.*s\n", (int)length, lines));
    lines += length + (lines[length] == '\n');
  }
  return PSC_OK;
}

psc_status psc_job_inherit(psc_job *job, const char *kind, uint64_t fingerprint,
                           const char *history) {
  char line[80];
  snprintf(line, sizeof line, "%.40s %016" PRIx64, kind, fingerprint);
  job->history.scope = job->inputs.scope = job->scope;
  PSC_TRY(add_new_lines(&job->inputs, line));
  return add_new_lines(&job->history, history);
}

/* HDF5 can crash in closing a file that it cannot flush, so such a file is left to the exit. */
static void release(void *resource) {
  psc_file *file = resource;
  if (file->open && (!file->writing || (file->status == PSC_OK && nc_sync(file->root) == NC_NOERR)))
    nc_close(file->root);
  file->open = false;
}

static void close_stream(void *stream) {
  fclose(stream);
}

/* netCDF takes a path that looks like a URL for one, and a backslash for a slash. A file with that
 * in its name is reached through a descriptor. */
static const char *local_path(psc_scope *scope, const char *path) {
  if (strchr(path, '\\')) {
    FILE *stream = fopen(path, "rb");
    if (!stream) psc_set_message(scope, "%s: cannot read: %s", path, strerror(errno));
    if (!stream || psc_defer(scope, close_stream, stream) != PSC_OK) return NULL;
    return psc_format(scope, "/dev/fd/%d", fileno(stream));
  }

  char *local = psc_format(scope, "%s%s", *path == '/' ? "" : "./", path), *to = local;
  for (const char *from = local; from && *from; from++)
    if (from[0] != '/' || from[1] != '/') *to++ = *from;
  if (to) *to = '\0';
  return local;
}

psc_status psc_file_create(psc_job *job, const char *path, const char *kind, psc_file **file) {
  psc_file *f;
  PSC_NEW(job->scope, f, 1);
  *f = (psc_file){.scope = job->scope,
                  .path = path,
                  .kind = kind,
                  .writing = true,
                  .fingerprint = PSC_HASH_START};
  PSC_TRY(psc_output_check(job->scope, path, 8000));
  PSC_TRY(psc_output_begin(job->scope, path, &f->temporary));
  const char *local = local_path(job->scope, f->temporary);
  const char *history =
      psc_format(job->scope, "%s%s", job->history.text ? job->history.text : "", job->command);
  PSC_NEED(local);
  PSC_NEED(history);
  if (!psc_file_check(f, nc_create(local, NC_NETCDF4 | NC_CLOBBER, &f->root), "the header"))
    return f->status;
  f->group = f->root;
  f->open = true;
  PSC_TRY(psc_defer(job->scope, release, f));
  size_t version = PSC_FORMAT_VERSION;
  psc_io_label(f, NULL, "Conventions", "CF-1.8");
  psc_io_label(f, NULL, "source", "permscope " PSC_VERSION);
  psc_io_text(f, "permscope_kind", &f->kind);
  psc_io_count(f, "permscope_format", &version, SIZE_MAX);
  psc_io_label(f, NULL, "history", history);
  psc_io_label(f, NULL, "inputs", job->inputs.text ? job->inputs.text : "");
  *file = f;
  return f->status;
}

psc_status psc_file_commit(psc_file *file) {
  uint64_t fingerprint = file->fingerprint;
  psc_io_group(file, NULL);
  psc_io_hash(file, "fingerprint", &fingerprint);
  if (file->status != PSC_OK || !psc_file_check(file, nc_sync(file->root), "the data"))
    return file->status;
  file->open = false;
  if (!psc_file_check(file, nc_close(file->root), "the data")) return file->status;
  return psc_output_commit(file->scope, file->temporary, file->path);
}

bool psc_file_is_netcdf(const char *path) {
  struct stat about;
  unsigned char magic[4] = {0};
  FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
  if (!stream) return false;
  const bool whole = fread(magic, 1, sizeof magic, stream) == sizeof magic;
  fclose(stream);
  return whole &&
         ((memcmp(magic, "CDF", 3) == 0 && magic[3] <= 5) || memcmp(magic, "\211HDF", 4) == 0);
}

static psc_status check_kind(psc_job *job, psc_file *file, const char *kinds) {
  file->kind = psc_file_text(file, NC_GLOBAL, "permscope_kind");
  if (!kinds && !file->kind) return PSC_OK;
  if (!kinds) kinds = file->kind;
  const int first = (int)strcspn(kinds, " ");
  if (!file->kind)
    return PSC_FAIL(job->scope, "%s: not a permscope file, where a %.*s file is needed%s",
                    file->path, first, kinds,
                    lists(kinds, ' ', "field", 5) ? "; import it with field-gen --from" : "");
  if (!lists(kinds, ' ', file->kind, strlen(file->kind)))
    return PSC_FAIL(job->scope, "%s: a %s file, where a %.*s file is needed", file->path,
                    file->kind, first, kinds);
  size_t version = 0;
  psc_io_count(file, "permscope_format", &version, SIZE_MAX);
  PSC_TRY(file->status);
  if (version > PSC_FORMAT_VERSION)
    return PSC_FAIL(job->scope,
                    "%s: format version %zu is newer than this permscope (%d); upgrade it",
                    file->path, version, PSC_FORMAT_VERSION);
  psc_io_hash(file, "fingerprint", &file->fingerprint);
  PSC_TRY(file->status);
  return psc_job_inherit(job, file->kind, file->fingerprint,
                         psc_file_text(file, NC_GLOBAL, "history"));
}

psc_status psc_file_open(psc_job *job, const char *path, const char *kinds, psc_file **file) {
  struct stat about;
  if (stat(path, &about) != 0)
    return PSC_FAIL(job->scope, "%s: cannot read: %s", path, strerror(errno));
  if (!S_ISREG(about.st_mode)) return PSC_FAIL(job->scope, "%s: not a regular file", path);
  psc_file *f;
  PSC_NEW(job->scope, f, 1);
  *f = (psc_file){.scope = job->scope, .path = path};
  const char *local = local_path(job->scope, path);
  PSC_NEED(local);
  const int code = nc_open(local, NC_NOWRITE, &f->root);
  if (code == EACCES) return PSC_FAIL(job->scope, "%s: cannot read: %s", path, strerror(code));
  if (code != NC_NOERR && !psc_file_is_netcdf(path))
    return PSC_FAIL(job->scope, "%s: %s, where a netCDF file is needed", path,
                    about.st_size ? "not netCDF" : "empty");
  if (!psc_file_check(f, code, "the header")) return f->status;
  f->group = f->root;
  f->open = true;
  PSC_TRY(psc_defer(job->scope, release, f));
  PSC_TRY(psc_file_check_length(f, (double)about.st_size));
  *file = f;
  return check_kind(job, f, kinds);
}

psc_status psc_file_close(psc_file *file) {
  release(file);
  return file->status;
}
