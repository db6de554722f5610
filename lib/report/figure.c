/* A figure's files, and the run of gnuplot between them. A few are drawn at once, beside the work
 * on the next, and the pictures join the page's text at the end. */
#include "figure.h"
#include "programs.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { PAGE_WIDTH = 1260, DRAWN_AT_ONCE = 4 };

struct psc_picture {
  psc_picture *next;
  psc_scope *scope;
  const char *name, *path;
  long place; /* in the page's text */
  psc_program *gnuplot;
  psc_text_file *image, *numbers;
  char *bytes;
  size_t size;
};

void psc_figure_row(psc_figure *figure, const char *series, const double values[5]) {
  FILE *out = figure->numbers->stream;
  psc_put_csv_text(out, figure->panel);
  fputc(',', out);
  psc_put_csv_text(out, series);
  for (size_t k = 0; k < 5; k++) {
    fputc(',', out);
    if (!isnan(values[k])) fprintf(out, "%.10g", values[k]);
  }
  fputc('\n', out);
}

psc_status psc_figure_start(psc_report *report, const char *name, size_t panels, size_t columns,
                            double aspect, psc_figure *figure) {
  *figure = (psc_figure){.report = report,
                         .scope = psc_scope_child(report->scope),
                         .name = name,
                         .view = &report->view};
  PSC_NEED(figure->scope);
  figure->plot.scope = figure->scope;
  const char *path = psc_format(figure->scope, "%s/%s.csv", report->folder, name);
  PSC_NEED(path);
  PSC_TRY(psc_text_file_create(figure->scope, path, &figure->numbers));
  fputs("panel,series,x,y,value,lower,upper\n", figure->numbers->stream);

  PSC_TRY(psc_scratch_file(figure->scope, &figure->script));
  columns = psc_min(columns, panels);
  const size_t rows = (panels + columns - 1) / columns, width = PAGE_WIDTH / psc_max(columns, 2);
  fprintf(figure->script,
          "set encoding utf8\nset terminal pngcairo noenhanced size %zu,%.0f font 'sans,%d'\n"
          "set multiplot layout %zu,%zu scale 0.95,1\n",
          width * columns, (double)(rows * width) * aspect, columns > 3 ? 9 : 11, rows, columns);
  return PSC_OK;
}

/* Waits for the oldest picture that is being drawn, and saves it. */
static psc_status collect(psc_report *report) {
  psc_picture *picture = report->pictures;
  while (picture->bytes) picture = picture->next;
  report->drawing--;
  if (psc_program_finish(picture->scope, picture->gnuplot) != PSC_OK)
    return PSC_FAIL(report->scope, "gnuplot failed on the figure '%s': %s", picture->name,
                    psc_message(report->scope));

  PSC_TRY(
      psc_read_bytes(report->scope, picture->image->temporary, &picture->bytes, &picture->size));
  if (picture->size < 8 || memcmp(picture->bytes + picture->size - 8, "IEND", 4) != 0)
    return PSC_FAIL(report->scope, "%s: cut short; is the disk full?", picture->path);
  PSC_TRY(psc_text_file_commit(picture->image));
  PSC_TRY(psc_text_file_commit(picture->numbers));
  psc_scope_free(picture->scope);
  return PSC_OK;
}

static psc_status draw(psc_figure *figure, psc_picture *picture) {
  psc_report *report = figure->report;
  *picture =
      (psc_picture){.scope = figure->scope,
                    .name = psc_format(figure->scope, "%s", figure->name),
                    .path = psc_format(figure->scope, "%s/%s.png", report->folder, figure->name),
                    .numbers = figure->numbers};
  PSC_NEED(picture->name);
  PSC_NEED(picture->path);
  PSC_TRY(psc_text_file_create(figure->scope, picture->path, &picture->image));
  if (report->drawing == DRAWN_AT_ONCE) PSC_TRY(collect(report));
  if (psc_program_start(figure->scope, (char *[]){"gnuplot", "--default-settings", NULL},
                        figure->script, picture->image->stream, &picture->gnuplot) != PSC_OK) {
    const bool missing = strstr(psc_message(report->scope), "gnuplot");
    return PSC_FAIL(report->scope, "%s%s", psc_message(report->scope),
                    missing ? "; install it (Debian: gnuplot-nox)" : "");
  }

  psc_picture **end = &report->pictures;
  while (*end) end = &(*end)->next;
  *end = picture;
  report->drawing++;
  return PSC_OK;
}

psc_status psc_figure_finish(psc_figure *figure, const char *heading, const char *caption) {
  PSC_TRY(figure->status);
  fprintf(figure->script, "%s\nunset multiplot\n", figure->plot.text ? figure->plot.text : "");
  psc_picture *picture;
  PSC_NEW(figure->report->scope, picture, 1);
  PSC_TRY(draw(figure, picture));

  FILE *page = figure->report->page;
  fprintf(page, "<h2 id=\"%s\">%s</h2>\n<figure><img alt=\"%s\" src=\"data:image/png;base64,",
          figure->name, heading, heading);
  picture->place = ftell(page);
  fprintf(page, "\">\n<figcaption>%s <span>(%s.png, %s.csv)</span></figcaption></figure>\n",
          caption, figure->name, figure->name);
  return PSC_OK;
}

psc_status psc_report_assemble(psc_report *report, FILE *out) {
  while (report->drawing > 0) PSC_TRY(collect(report));
  if (fflush(report->page) != 0 || ferror(report->page))
    return PSC_FAIL(report->scope, "cannot write a temporary file: %s", strerror(errno));

  rewind(report->page);
  const psc_picture *picture = report->pictures;
  long place = 0;
  for (int c = fgetc(report->page); c != EOF; c = fgetc(report->page)) {
    fputc(c, out);
    if (!picture || ++place != picture->place) continue;
    psc_put_base64(out, (const unsigned char *)picture->bytes, picture->size);
    picture = picture->next;
  }
  return PSC_OK;
}
