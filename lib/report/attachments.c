/* The pictures and tables that go with a page. A few pictures are drawn at once, beside the work on
 * the next, and all are saved together at the end. */
#include "page.h"
#include "programs.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DRAWN_AT_ONCE = 4 };

struct psc_attachment {
  psc_attachment *next;
  const char *name; /* of its file */
  FILE *content;
  /* Of a picture: */
  long place; /* in the page's text; 0 for a table */
  psc_scope *scope;
  psc_program *gnuplot; /* NULL once it has finished */
};

static psc_status attach(psc_report *report, const char *name, const char *ending,
                         psc_attachment **added) {
  psc_attachment **end = &report->attachments;
  while (*end) end = &(*end)->next;
  PSC_NEW(report->scope, *end, 1);
  *added = *end;
  PSC_NEED((*added)->name = psc_format(report->scope, "%s.%s", name, ending));
  return psc_scratch_file(report->scope, &(*added)->content);
}

psc_status psc_attach_table(psc_report *report, const char *name, FILE **stream) {
  psc_attachment *table;
  PSC_TRY(attach(report, name, "csv", &table));
  *stream = table->content;
  return PSC_OK;
}

/* Waits for the oldest picture that is being drawn. */
static psc_status collect(psc_report *report) {
  psc_attachment *picture = report->attachments;
  while (!picture->gnuplot) picture = picture->next;
  if (psc_program_finish(picture->scope, picture->gnuplot) != PSC_OK)
    return PSC_FAIL(report->scope, "gnuplot failed on the figure '%s': %s", picture->name,
                    psc_message(report->scope));
  report->drawing--;
  picture->gnuplot = NULL;
  psc_scope_free(picture->scope);

  char end[4];
  if (fseek(picture->content, -8, SEEK_END) == 0 && fread(end, 1, 4, picture->content) == 4 &&
      memcmp(end, "IEND", 4) == 0)
    return PSC_OK;
  return PSC_FAIL(report->scope, "%s/%s: cut short; is the disk full?", report->folder,
                  picture->name);
}

psc_status psc_attach_picture(psc_report *report, const char *name, psc_scope *scope,
                              FILE *script) {
  psc_attachment *picture;
  if (report->drawing == DRAWN_AT_ONCE) PSC_TRY(collect(report));
  PSC_TRY(attach(report, name, "png", &picture));
  picture->place = ftell(report->page);
  picture->scope = scope;
  if (psc_program_start(scope, (char *[]){"gnuplot", "--default-settings", NULL}, script,
                        picture->content, &picture->gnuplot) != PSC_OK) {
    const bool missing = strstr(psc_message(report->scope), "gnuplot");
    return PSC_FAIL(report->scope, "%s%s", psc_message(report->scope),
                    missing ? "; install it (Debian: gnuplot-nox)" : "");
  }
  report->drawing++;
  return PSC_OK;
}

/* Up to `most` bytes, or all that are left if that is negative. */
static void copy(FILE *from, long most, FILE *to) {
  char buffer[1 << 14];
  while (most != 0) {
    const size_t wanted = most < 0 ? sizeof buffer : psc_min(sizeof buffer, (size_t)most);
    const size_t count = fread(buffer, 1, wanted, from);
    if (count == 0) return;
    fwrite(buffer, 1, count, to);
    if (most > 0) most -= (long)count;
  }
}

static psc_status save_attachment(psc_scope *scope, const char *folder,
                                  const psc_attachment *attachment) {
  psc_text_file *file;
  const char *path = psc_format(scope, "%s/%s", folder, attachment->name);
  PSC_NEED(path);
  PSC_TRY(psc_scratch_rewind(scope, attachment->content));
  PSC_TRY(psc_text_file_create(scope, path, &file));
  copy(attachment->content, -1, file->stream);
  return psc_text_file_commit(file);
}

static psc_status save_page(psc_scope *scope, const psc_report *report) {
  psc_text_file *file;
  PSC_TRY(psc_scratch_rewind(scope, report->page));
  PSC_TRY(psc_text_file_create(scope, report->spec->output, &file));
  for (const psc_attachment *a = report->attachments; a; a = a->next) {
    if (a->place == 0) continue;
    copy(report->page, a->place - ftell(report->page), file->stream);
    rewind(a->content);
    psc_put_base64(file->stream, a->content);
  }
  copy(report->page, -1, file->stream);
  return psc_text_file_commit(file);
}

bool psc_is_attached(const psc_report *report, const char *name) {
  const psc_attachment *a = report->attachments;
  while (a && strcmp(a->name, name) != 0) a = a->next;
  return a != NULL;
}

static bool starts_with(const char *path, const char *header) {
  char line[64] = "";
  struct stat about;
  FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "r") : NULL;
  if (!stream) return false;
  const bool same = fgets(line, sizeof line, stream) && strcmp(line, header) == 0;
  fclose(stream);
  return same;
}

static void close_folder(void *folder) {
  closedir(folder);
}

/* What an earlier run drew and this one did not would pass for a present result. It is known by the
 * header of its table, so that a user's own files stay. */
static psc_status remove_stale(psc_scope *scope, const psc_report *report) {
  DIR *folder = opendir(report->folder);
  if (!folder) return PSC_FAIL(scope, "%s: cannot read: %s", report->folder, strerror(errno));
  PSC_TRY(psc_defer(scope, close_folder, folder));
  for (const struct dirent *entry; (entry = readdir(folder));) {
    char *path = psc_format(scope, "%s/%s", report->folder, entry->d_name);
    PSC_NEED(path);
    char *ending = strrchr(path, '.');
    if (!ending || strcmp(ending, ".csv") != 0 || psc_is_attached(report, entry->d_name)) continue;
    if (strcmp(entry->d_name, "scores.csv") == 0 && starts_with(path, "score,value\n"))
      unlink(path);
    if (!starts_with(path, PSC_FIGURE_HEADER)) continue;
    unlink(path);
    memcpy(ending, ".png", sizeof ".png");
    unlink(path);
  }
  return PSC_OK;
}

psc_status psc_attachments_save(psc_report *report) {
  psc_scope *scope = report->scope;
  while (report->drawing > 0) PSC_TRY(collect(report));
  if (mkdir(report->folder, 0777) != 0 && errno != EEXIST)
    return PSC_FAIL(scope, "%s: cannot write: %s", report->folder, strerror(errno));
  for (const psc_attachment *a = report->attachments; a; a = a->next)
    PSC_TRY(save_attachment(scope, report->folder, a));
  PSC_TRY(remove_stale(scope, report));
  return save_page(scope, report);
}
