/* A figure's start and end, and its place on the page. */
#include "programs.h"
#include "script.h"

#include <math.h>

enum { PAGE_WIDTH = 1080, LONE_WIDTH = 760 };

/* It is written again once the key's height is known, so its length must not change. */
static void put_size(const psc_figure *figure, double key) {
  fprintf(figure->script, "W = %8.1f; H = %8.1f\n", (double)figure->columns * figure->width,
          (double)figure->rows * figure->height + key);
}

/* A page of several files may have a figure of one name from each. */
static psc_status choose_name(psc_report *report, const char *wanted, const char **name) {
  for (size_t number = 1;; number++) {
    *name = number == 1 ? wanted : psc_format(report->scope, "%s-%zu", wanted, number);
    PSC_NEED(*name);
    const char *table = psc_format(report->scope, "%s.csv", *name);
    PSC_NEED(table);
    if (!psc_is_attached(report, table)) return PSC_OK;
  }
}

psc_status psc_figure_start(psc_report *report, const char *name, size_t panels, size_t columns,
                            double aspect, psc_figure *figure) {
  const size_t across = psc_min(columns, panels);
  const double width = columns == 1 ? LONE_WIDTH : PAGE_WIDTH / (double)psc_max(across, 2);
  *figure = (psc_figure){.report = report,
                         .scope = psc_scope_child(report->scope),
                         .view = &report->view,
                         .columns = across,
                         .rows = (panels + across - 1) / across,
                         .width = width,
                         .height = round(width * aspect)};
  PSC_NEED(figure->scope);
  PSC_TRY(choose_name(report, name, &figure->name));
  PSC_TRY(psc_attach_table(report, figure->name, &figure->numbers));
  fputs(PSC_FIGURE_HEADER, figure->numbers);

  PSC_TRY(psc_scratch_file(figure->scope, &figure->script));
  put_size(figure, 0);
  fputs("set encoding utf8; set terminal pngcairo noenhanced size W,H font 'sans,10'\n"
        "set multiplot; unset key; set clip two; set border lc rgb '#555555'\n"
        "set tics nomirror out scale 0.5,0.25; set style textbox opaque noborder margins 0.6,0.5\n",
        figure->script);
  return PSC_OK;
}

void psc_figure_limit(psc_figure *figure, size_t count, size_t most, const char *what) {
  if (count >= most)
    snprintf(figure->limit, sizeof figure->limit, " At most %zu %s are drawn.", most, what);
}

psc_status psc_figure_finish(psc_figure *figure, const char *heading, const char *caption) {
  psc_report *report = figure->report;
  const char *name = figure->name;
  psc_panel_close(figure);
  const double key = psc_key_draw(figure);
  PSC_TRY(figure->status);
  fputs("unset multiplot\n", figure->script);
  PSC_TRY(psc_scratch_rewind(figure->scope, figure->script));
  put_size(figure, key);

  fprintf(report->page,
          "<figure><h3 id=\"%s\">%s</h3>\n<img alt=\"%s\" style=\"width:%.4g%%\" "
          "src=\"data:image/png;base64,",
          name, heading, heading, 100 * (double)figure->columns * figure->width / PAGE_WIDTH);
  PSC_TRY(psc_attach_picture(report, name, figure->scope, figure->script));
  fprintf(report->page,
          "\">\n<figcaption>%s%s <span>(%s.png, %s.csv)</span></figcaption></figure>\n", caption,
          figure->limit, name, name);
  return PSC_OK;
}
