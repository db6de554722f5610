/* A figure's files, and the run of gnuplot between them. No shell and no file name is involved:
 * the script goes to its standard input and the picture comes from its standard output. */
#include "figure.h"

#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE_WIDTH = 1260 };

extern char **environ;

/* Every byte that could mean something to gnuplot is written as a number, so text stays data. */
void psc_put_string(FILE *script, const char *text) {
  fputc('"', script);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++)
    fprintf(script, "\\0%03o", *c < ' ' ? ' ' : *c);
  fputc('"', script);
}

void psc_figure_row(psc_figure *figure, const char *series, const double values[5]) {
  FILE *out = figure->numbers->stream;
  psc_put_csv_text(out, figure->panel);
  fputc(',', out);
  psc_put_csv_text(out, series);
  for (size_t k = 0; k < 5; k++)
    isnan(values[k]) ? fputc(',', out) : fprintf(out, ",%.10g", values[k]);
  fputc('\n', out);
}

static void close_stream(void *stream) {
  fclose(stream);
}

static psc_status scratch_file(psc_scope *scope, FILE **stream) {
  *stream = tmpfile();
  if (!*stream) return PSC_FAIL(scope, "cannot make a temporary file: %s", strerror(errno));
  return psc_defer(scope, close_stream, *stream);
}

psc_status psc_figure_start(psc_report *report, const char *name, size_t panels, size_t columns,
                            double aspect, psc_figure *figure) {
  *figure = (psc_figure){.report = report, .scope = psc_scope_child(report->scope), .name = name};
  PSC_NEED(figure->scope);
  figure->plot.scope = figure->scope;
  const char *path = psc_format(figure->scope, "%s/%s.csv", report->folder, name);
  PSC_NEED(path);
  PSC_TRY(psc_text_file_create(figure->scope, path, &figure->numbers));
  fputs("panel,series,x,y,value,lower,upper\n", figure->numbers->stream);
  PSC_TRY(scratch_file(figure->scope, &figure->script));
  columns = psc_min(columns, panels);
  const size_t rows = (panels + columns - 1) / columns, width = PAGE_WIDTH / psc_max(columns, 2);
  fprintf(figure->script,
          "set encoding utf8\nset terminal pngcairo noenhanced size %zu,%.0f font 'sans,11'\nset "
          "multiplot layout %zu,%zu scale 0.95,1\n",
          width * columns, (double)(rows * width) * aspect, rows, columns);
  return PSC_OK;
}

static psc_status run_gnuplot(psc_figure *figure, FILE *picture) {
  FILE *complaints;
  PSC_TRY(scratch_file(figure->scope, &complaints));
  if (fflush(figure->script) != 0)
    return PSC_FAIL(figure->scope, "cannot write a temporary file: %s", strerror(errno));
  rewind(figure->script);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(figure->script), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(complaints), STDERR_FILENO);
  pid_t child;
  int outcome = 0;
  const int refused = posix_spawnp(&child, "gnuplot", &actions, NULL,
                                   (char *[]){"gnuplot", "--default-settings", NULL}, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (refused)
    return PSC_FAIL(figure->scope, "cannot run gnuplot: %s; install it (Debian: gnuplot-nox)",
                    strerror(refused));
  if (waitpid(child, &outcome, 0) == child && outcome == 0) return PSC_OK;
  char line[256], last[256] = "no reason given";
  rewind(complaints);
  while (fgets(line, sizeof line, complaints))
    if (strlen(line) > 1) memcpy(last, line, sizeof last);
  return PSC_FAIL(figure->scope, "gnuplot failed on the figure '%s': %s", figure->name,
                  last + strspn(last, " "));
}

static void put_base64(FILE *page, const unsigned char *bytes, size_t size) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t at = 0; at < size; at += 3) {
    uint32_t group = 0;
    for (size_t k = 0; k < 3; k++) group = group << 8 | (at + k < size ? bytes[at + k] : 0U);
    for (size_t k = 0; k < 4; k++)
      fputc(at + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=', page);
  }
}

psc_status psc_figure_finish(psc_figure *figure, const char *heading, const char *caption) {
  PSC_TRY(figure->status);
  fprintf(figure->script, "%s\nunset multiplot\n", figure->plot.text ? figure->plot.text : "");
  psc_text_file *picture;
  char *bytes = NULL;
  size_t size = 0;
  const char *path = psc_format(figure->scope, "%s/%s.png", figure->report->folder, figure->name);
  PSC_NEED(path);
  PSC_TRY(psc_text_file_create(figure->scope, path, &picture));
  PSC_TRY(run_gnuplot(figure, picture->stream));
  PSC_TRY(psc_read_bytes(figure->scope, picture->temporary, &bytes, &size));
  if (size < 8 || memcmp(bytes + size - 8, "IEND", 4) != 0)
    return PSC_FAIL(figure->scope, "%s: cut short; is the disk full?", path);
  PSC_TRY(psc_text_file_commit(picture));
  PSC_TRY(psc_text_file_commit(figure->numbers));
  FILE *page = figure->report->page;
  fprintf(page, "<h2 id=\"%s\">%s</h2>\n<figure><img alt=\"%s\" src=\"data:image/png;base64,",
          figure->name, heading, heading);
  put_base64(page, (const unsigned char *)bytes, size);
  fprintf(page, "\">\n<figcaption>%s <span>(%s.png, %s.csv)</span></figcaption></figure>\n",
          caption, figure->name, figure->name);
  psc_scope_free(figure->scope);
  return PSC_OK;
}
