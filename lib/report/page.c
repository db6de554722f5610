/* The page: the verdict, the figures in order, and the commands. */
#include "figure.h"
#include "programs.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

static const char STYLE[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;max-width:1100px;margin:2em "
    "auto;padding:0 1em}"
    "h2{margin:1.6em 0 .3em;border-bottom:1px solid #d8dde3}figure{margin:0}img{max-width:100%}"
    "figcaption{color:#4a5563;font-size:15px}figcaption span{color:#76808c}"
    ".verdict{padding:.8em 1em;border-left:6px solid #b3261e;background:#fdeeed}"
    ".verdict.good{border-color:#1b7f4b;background:#eaf6ef}"
    ".verdict.open{border-color:#b77900;background:#fdf6e3}.verdict p{margin:.3em 0}"
    ".warning{margin:.6em 0;padding:.1em 1em;border-left:6px solid #b77900;background:#fdf6e3}"
    "table{border-collapse:collapse}td,th{padding:.2em .7em;border-bottom:1px solid #d8dde3}"
    "pre{background:#f4f6f8;padding:.8em "
    "1em;font-size:13px;white-space:pre-wrap;overflow-wrap:anywhere}";

static psc_status add_boundary_warning(const psc_report *report, psc_text *findings) {
  const psc_summary *summary = report->spec->summary;
  const psc_problem *problem = report->spec->problem;
  if (!problem) return PSC_OK;
  const psc_parameters means = psc_summary_means(summary);
  const char *warning;
  PSC_TRY(psc_boundary_warning(report->scope, problem, &means, &warning));
  return warning ? psc_append(findings, "Warning: %s.\n", warning) : PSC_OK;
}

/* Red if either verdict fails, green if both pass, and amber if the fit could not be tested or a
 * prior is strained. */
static const char *colour_of(const psc_summary *summary) {
  if (!summary->converged || !summary->fit.adequate) return "";
  return summary->fit.tested && !summary->strain ? " good" : " open";
}

static void put_verdicts(const psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  /* The verdict that failed comes first. */
  const bool fit_first = summary->converged && !summary->fit.adequate;
  fprintf(report->page, "<div class=\"verdict%s\"><p>", colour_of(summary));
  psc_put_html(report->page, fit_first ? summary->fit.verdict : summary->verdict);
  fputs("</p>\n<p>", report->page);
  psc_put_html(report->page, fit_first ? summary->verdict : summary->fit.verdict);
  if (summary->strain) {
    fputs("</p>\n<p>", report->page);
    psc_put_html(report->page, summary->strain);
  }
  fputs("</p></div>\n", report->page);
}

static psc_status put_findings(const psc_report *report) {
  psc_text findings = {.scope = report->scope};
  PSC_TRY(psc_summary_tell(report->spec->summary, report->spec->truth, &findings));
  PSC_TRY(add_boundary_warning(report, &findings));
  if (report->spec->uniform) fputs("<h2 id=\"posterior\">The posterior</h2>\n", report->page);
  psc_put_html_lines(report->page, findings.text);
  return PSC_OK;
}

/* For scripts that compare priors. */
static psc_status write_scores(const psc_report *report) {
  const psc_summary *summary = report->spec->summary;
  const psc_fit fit = psc_summary_fit(summary, true), held = psc_summary_fit(summary, false);
  psc_scores scores = {0};
  if (report->spec->truth)
    PSC_TRY(psc_summary_score(report->scope, summary, report->spec->truth, &scores));
  const struct {
    const char *name;
    bool known;
    double value;
  } rows[] = {{"converged", true, summary->converged},
              {"worst_rhat", true, summary->worst_rhat},
              {"least_ess_bulk", true, summary->least_ess_bulk},
              {"fitted_rms", fit.count > 0, fit.rms},
              {"held_out_rms", held.count > 0, held.rms},
              {"held_out_coverage", held.count > 0, held.coverage},
              {"held_out_log_density", held.count > 0, held.log_density},
              {"rms_error", report->spec->truth != NULL, scores.rms_error},
              {"coverage", report->spec->truth != NULL, scores.coverage},
              {"relative_error", scores.has_blocks, scores.relative_error},
              {"overlap", scores.has_blocks, scores.overlap},
              {"block_coverage", scores.has_blocks, scores.block_coverage},
              {"adequate", true, summary->fit.adequate}};

  psc_text_file *file;
  const char *path = psc_format(report->scope, "%s/scores.csv", report->folder);
  PSC_NEED(path);
  PSC_TRY(psc_text_file_create(report->scope, path, &file));
  fputs("score,value\n", file->stream);
  for (size_t k = 0; k < PSC_COUNT(rows); k++)
    if (rows[k].known) fprintf(file->stream, "%s,%.6g\n", rows[k].name, rows[k].value);
  return psc_text_file_commit(file);
}

static psc_status put_posterior(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  PSC_TRY(psc_view_new(report->scope, &spec->summary->sampled.mesh, spec->problem,
                       psc_report_pumped(report), &report->view));
  PSC_TRY(put_findings(report));
  PSC_TRY(write_scores(report));
  if (spec->forecast) PSC_TRY(psc_show_forecast(report));
  if (spec->ranking) PSC_TRY(psc_show_ranking(report));

  if (psc_report_varies(report, PSC_LOG_KAPPA)) PSC_TRY(psc_show_fields(report));
  if (psc_report_varies(report, PSC_LOG_STORAGE_FIELD)) PSC_TRY(psc_show_storage(report));
  if (psc_report_varies(report, PSC_LOG_KAPPA) || spec->section_count > 0)
    PSC_TRY(psc_show_sections(report));
  if (spec->problem)
    PSC_TRY(psc_report_pumped(report) ? psc_show_drawdowns(report) : psc_show_heads(report));
  PSC_TRY(psc_show_distributions(report));
  PSC_TRY(psc_show_convergence(report));
  return spec->summary->sampled.readings.observed ? psc_show_residuals(report) : PSC_OK;
}

static void put_head(const psc_report *report) {
  FILE *page = report->page;
  fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width\">\n<title>",
        page);
  psc_put_html(page, report->spec->title);
  fprintf(page, "</title>\n<style>%s</style></head><body>\n<h1>", STYLE);
  psc_put_html(page, report->spec->title);
  fputs("</h1>\n", page);
}

static void put_foot(const psc_report *report, const psc_job *job) {
  static const char FONTS[] = "no font here has some characters of the names, so the figures show "
                              "their Unicode numbers; install one (Debian: fonts-noto)";
  FILE *page = report->page;
  fputs("<h2>How this was made</h2>\n<p>By permscope " PSC_VERSION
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
}

psc_status psc_report_write(psc_job *job, const psc_report_spec *spec) {
  const char *dot = strrchr(spec->output, '.');
  const size_t stem =
      dot && !strchr(dot, '/') ? (size_t)(dot - spec->output) : strlen(spec->output);
  psc_report report = {.scope = job->scope,
                       .spec = spec,
                       .folder = psc_format(job->scope, "%.*s-figures", (int)stem, spec->output)};
  psc_text_file *file;
  PSC_NEED(report.folder);
  if (mkdir(report.folder, 0777) != 0 && errno != EEXIST)
    return PSC_FAIL(job->scope, "%s: cannot write: %s", report.folder, strerror(errno));
  PSC_TRY(psc_text_file_create(job->scope, spec->output, &file));
  PSC_TRY(psc_scratch_file(job->scope, &report.page));

  put_head(&report);
  if (spec->summary) put_verdicts(&report);
  if (spec->warnings) PSC_TRY(psc_show_warnings(&report));
  if (spec->uniform) PSC_TRY(psc_show_uniform(&report));
  if (spec->summary) PSC_TRY(put_posterior(&report));
  if (spec->records) PSC_TRY(psc_show_records(&report));
  PSC_TRY(psc_show_studies(&report));
  put_foot(&report, job);

  PSC_TRY(psc_report_assemble(&report, file->stream));
  return psc_text_file_commit(file);
}
