/* A page while it is written: its text, and the figures that will be saved beside it. Nothing has a
 * name on disk until psc_page_finish, so an interrupted run leaves nothing behind. */
#ifndef PERMSCOPE_REPORT_PAGE_H
#define PERMSCOPE_REPORT_PAGE_H

#include <permscope/report.h>
#include <permscope/tables/shown_units.h>

typedef struct psc_attachment psc_attachment;

/* What a map is drawn on. */
typedef struct {
  const psc_mesh *mesh;
  bool *shown;                /* by cell: neither padding nor outside the outline */
  const psc_problem *site;    /* its points, rivers and outline; may be NULL */
  const bool *named;          /* by point: those whose names are written; NULL for all */
  const psc_ranking *ranking; /* its best places are marked too; may be NULL */
  const char *const *axes;    /* their two names, if they are not x and y */
} psc_view;

typedef struct {
  psc_scope *scope;
  const psc_report_spec *spec;
  bool pumped; /* a pumping study: in metres and seconds, and of drawdowns */
  psc_report_units units;
  psc_view view; /* of the posterior */
  /* By reading, or NULL: what was read, less any background, and the study's own fit to that. */
  const double *observed, *fitted;
  const double *left; /* the part of that background which the problem's readings still hold */
  const char *folder;
  FILE *page; /* its text, without the pictures */
  psc_attachment *attachments;
  size_t drawing;  /* pictures that are not finished */
  bool *drawable;  /* by character, once one has been in doubt */
  bool lacks_font; /* for some character in a figure */
} psc_report;

#define PSC_FIGURE_HEADER "panel,series,x,y,value,lower,upper\n"

psc_status psc_page_start(psc_job *job, const psc_report_spec *spec, psc_report *report);
/* For the parts that follow. `problem` may be NULL. */
psc_status psc_page_set_units(psc_report *report, bool pumped, const psc_problem *problem);
/* Adds the commands, and saves the page and its folder. */
psc_status psc_page_finish(psc_report *report, const psc_job *job);

/* A table for the folder. */
psc_status psc_attach_table(psc_report *report, const char *name, FILE **stream);
/* Has gnuplot draw a script, for the folder and for the present place in the page. Frees `scope`
 * when it has. */
psc_status psc_attach_picture(psc_report *report, const char *name, psc_scope *scope, FILE *script);
bool psc_is_attached(const psc_report *report, const char *file_name);
psc_status psc_attachments_save(psc_report *report);

void psc_put_html(FILE *page, const char *text);
void psc_put_html_span(FILE *page, const char *text, size_t length);
void psc_put_base64(FILE *page, FILE *bytes);
/* The heading of a part of the page. */
void psc_put_part(FILE *page, const char *id, const char *heading);
/* A list of the lines of a text. */
void psc_put_html_lines(FILE *page, const char *text);
/* A paragraph for each line; and those in a box, if there are any. */
void psc_put_html_paragraphs(FILE *page, const char *text);
void psc_put_html_warnings(FILE *page, const char *text);
void psc_put_preformatted(FILE *page, const char *text);
/* Cells of a table. A number that is NaN leaves its cell empty. */
void psc_put_heading(FILE *page, const char *what, psc_shown_unit unit);
void psc_put_cell(FILE *page, const char *text);
void psc_put_given(FILE *page, double value, psc_shown_unit unit);
/* A cell of three digits; empty for NaN. */
void psc_put_rounded(FILE *page, double value, psc_shown_unit unit);
/* Whether an interval has no width. */
bool psc_was_given(double centre, double lower, double upper);
/* Two cells: the centre, and the interval. */
void psc_put_estimate(FILE *page, double centre, double lower, double upper, psc_shown_unit unit);

#endif
