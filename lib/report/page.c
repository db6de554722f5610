/* A page's head, its style on a screen and on paper, and its foot. */
#include "page.h"
#include "programs.h"

#include <string.h>

static const char STYLE[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;max-width:1080px;margin:2em auto;"
    "padding:0 1em}"
    "h2{margin:1.8em 0 .4em;border-bottom:2px solid #1c2430}h3{margin:1.3em 0 .3em}"
    "h2,h3,#uniform+p{break-after:avoid}figure,table,tr,.verdict,.warning{break-inside:avoid}"
    "figure{margin:0}img{max-width:100%}"
    "figcaption,.note{color:#4a5563;font-size:.92em}figcaption span{color:#76808c}"
    ".verdict{padding:.6em 1em;border-left:6px solid #b3261e;background:#fdeeed}"
    ".verdict.good{border-color:#1b7f4b;background:#eaf6ef}"
    ".verdict.open{border-color:#b77900;background:#fdf6e3}.verdict p,.verdict ul{margin:.3em 0}"
    ".warning{margin:.6em 0;padding:.1em 1em;border-left:6px solid #b77900;background:#fdf6e3}"
    "table{border-collapse:collapse;margin:.8em 0}"
    "td,th{padding:.2em .7em;border-bottom:1px solid #d8dde3;text-align:left}"
    "th{border-color:#1c2430;vertical-align:bottom}.number{text-align:right}"
    "td.number{white-space:nowrap;font-variant-numeric:tabular-nums}"
    "#performance+table td{white-space:nowrap}#performance+table "
    "*{padding-inline:.45em}.chosen{font-weight:600}.halves td{width:45%}.halves "
    "td,.halves th{vertical-align:top}"
    ".halves ul{margin:0;padding-left:1.1em}"
    "pre{background:#f4f6f8;padding:.8em 1em;font-size:.8em;white-space:pre-wrap;"
    "overflow-wrap:anywhere}"
    "@page{margin:16mm}"
    "@media print{body{font-size:10pt;max-width:none;margin:0;padding:0;"
    "-webkit-print-color-adjust:exact;print-color-adjust:exact}"
    "table{font-size:9pt}pre{font-size:7pt}img{max-height:205mm;object-fit:contain;object-position:"
    "left}figcaption "
    "span{display:none}#appendix{break-before:page}}";

psc_status psc_page_start(psc_job *job, const psc_report_spec *spec, psc_report *report) {
  const char *dot = strrchr(spec->output, '.');
  const size_t stem =
      dot && !strchr(dot, '/') ? (size_t)(dot - spec->output) : strlen(spec->output);
  *report = (psc_report){.scope = job->scope,
                         .spec = spec,
                         .folder = psc_format(job->scope, "%.*s-figures", (int)stem, spec->output)};
  PSC_NEED(report->folder);
  PSC_TRY(psc_scratch_file(job->scope, &report->page));

  FILE *page = report->page;
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width\">\n<title>",
        page);
  psc_put_html(page, spec->title);
  fprintf(page, "</title>\n<style>%s</style></head><body>\n<h1>", STYLE);
  psc_put_html(page, spec->title);
  fputs("</h1>\n", page);
  return PSC_OK;
}

psc_status psc_page_set_units(psc_report *report, bool pumped, const psc_problem *problem) {
  report->pumped = pumped;
  PSC_TRY(psc_report_units_choose(report->scope, report->spec->units, problem, &report->units));
  if (!pumped) report->units = psc_report_units_none();
  return PSC_OK;
}

psc_status psc_page_finish(psc_report *report, const psc_job *job) {
  static const char FONTS[] = "no font here has some characters of the names, so the figures show "
                              "their Unicode numbers; install one (Debian: fonts-noto)";
  FILE *page = report->page;
  fputs("<h2 id=\"commands\">How this was made</h2>\n<p>By permscope " PSC_VERSION
        ". Each figure and its numbers are also in <code>",
        page);
  const char *slash = strrchr(report->folder, '/');
  psc_put_html(page, slash ? slash + 1 : report->folder);
  fputs("/</code>.</p>\n", page);
  if (report->lacks_font) {
    psc_note(report->scope, "%s", FONTS);
    fprintf(page, "<p>Note: %s.</p>\n", FONTS);
  }

  fputs("<pre>", page);
  psc_put_html(page, job->history.text ? job->history.text : "");
  psc_put_html(page, job->command);
  fputs("</pre>\n</body></html>\n", page);
  return psc_attachments_save(report);
}
