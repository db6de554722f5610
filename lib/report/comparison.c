/* Two posteriors of the same readings, side by side. Every judgement follows from a score. */
#include "figure.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* What counts as right; the page states them. */
static const double LEAST_OVERLAP = 0.5, CONTRAST_SLACK = 0.25, LEAST_COVERAGE = 0.8;

typedef struct {
  const psc_summary *summary;
  psc_scores scores;
  double contrast; /* the blocks' mean departure from the background, as a share of the truth's */
  psc_text right, wrong; /* a sentence a line */
} assessment;

const char *psc_posterior_name(const psc_report_spec *spec, size_t which) {
  const char *names[2];
  for (size_t k = 0; k < 2; k++) {
    const psc_sampled *sampled = &(k ? spec->compared : spec->summary)->sampled;
    names[k] = sampled->facies > 0                 ? "Level-set posterior"
               : strcmp(sampled->model, "vs") == 0 ? "The paper's posterior"
                                                   : "Gaussian posterior";
  }
  if (strcmp(names[0], names[1]) != 0) return names[which];
  return which ? "Second posterior" : "First posterior";
}

static psc_status score(const psc_report *report, assessment *a) {
  const double *truth = report->spec->truth;
  const size_t cells = psc_mesh_cells(report->view.mesh);
  double *values, found = 0, whole = 0;
  size_t count = 0;
  PSC_TRY(psc_summary_score(report->scope, a->summary, truth, &a->scores));
  PSC_NEW(report->scope, values, cells);
  for (size_t c = 0; c < cells; c++)
    if (report->view.shown[c]) values[count++] = truth[c];
  const double background = gsl_stats_median(values, 1, count);
  const double *mean = psc_summary_of(a->summary, PSC_LOG_KAPPA, PSC_MEAN);
  for (size_t c = 0; c < cells; c++) {
    const double weight = psc_core_area(report->view.mesh, c) * (truth[c] - background);
    found += weight * (mean[c] - background);
    whole += weight * (truth[c] - background);
  }
  a->contrast = whole > 0 ? found / whole : 0;
  return PSC_OK;
}

static psc_text *side(assessment *a, bool right) {
  return right ? &a->right : &a->wrong;
}

static psc_status judge_against_truth(assessment *a) {
  const psc_scores *s = &a->scores;
  const double coverage = s->has_blocks ? s->block_coverage : s->coverage;
  const bool found = s->overlap >= LEAST_OVERLAP, sized = fabs(a->contrast - 1) <= CONTRAST_SLACK,
             honest = coverage >= LEAST_COVERAGE;
  if (s->has_blocks) {
    PSC_TRY(psc_append(side(a, found), "It %s the blocks' places and sizes: the overlap is %.2f.\n",
                       found ? "finds" : "does not find", s->overlap));
    PSC_TRY(psc_append(side(a, sized), "%s: its mean has %.0f %% of the true contrast.\n",
                       sized             ? "Its values in the blocks are near the truth"
                       : a->contrast < 1 ? "Its blocks are too faint"
                                         : "Its blocks are too strong",
                       100 * a->contrast));
  }
  return psc_append(side(a, honest),
                    "%s: its 95 %% intervals hold the truth in %.0f %% of %s cells.\n",
                    honest ? "It admits what it does not know" : "It is too sure of itself",
                    100 * coverage, s->has_blocks ? "the blocks'" : "all");
}

static psc_status assess(const psc_report *report, const psc_summary *summary, assessment *a) {
  *a = (assessment){summary, .right.scope = report->scope, .wrong.scope = report->scope};
  const psc_fit fit = psc_summary_fit(summary, true);
  if (summary->fit.tested)
    PSC_TRY(psc_append(side(a, summary->fit.adequate),
                       "It %s the readings, with an RMS residual of %.2f sigma.\n",
                       summary->fit.adequate ? "fits" : "does not fit", fit.rms_in_sigmas));
  if (report->spec->truth) {
    PSC_TRY(score(report, a));
    PSC_TRY(judge_against_truth(a));
  }
  return psc_append(side(a, summary->converged),
                    "Its chains %s: the worst R-hat is %.2f, and the least ESS %.0f.\n",
                    summary->converged ? "have converged"
                                       : "have not converged, so its scores are rough",
                    summary->worst_rhat, summary->least_ess_bulk);
}

static void put_judgements(const psc_report *report, const assessment both[2]) {
  FILE *page = report->page;
  fputs("<table id=\"judgements\" class=\"halves\"><thead><tr><th></th>", page);
  for (size_t k = 0; k < 2; k++) fprintf(page, "<th>%s</th>", psc_posterior_name(report->spec, k));
  fputs("</tr></thead>\n<tr><th>Method</th>", page);
  for (size_t k = 0; k < 2; k++) {
    const psc_sampled *sampled = &both[k].summary->sampled;
    fprintf(page, "<td>%s, and the <code>",
            sampled->facies > 0 ? "A prior of facies with sharp edges"
                                : "A Gaussian prior with any total-variation term");
    psc_put_html(page, sampled->model);
    fputs("</code> model, sampled by <code>", page);
    psc_put_html(page, sampled->sampler);
    fputs("</code>.</td>", page);
  }
  for (size_t row = 0; row < 2; row++) {
    fprintf(page, "</tr>\n<tr><th>%s</th>", row ? "Gets wrong" : "Gets right");
    for (size_t k = 0; k < 2; k++) {
      const char *text = row ? both[k].wrong.text : both[k].right.text;
      fputs("<td>", page);
      psc_put_html_lines(page, text ? text : "Nothing that was scored.");
      fputs("</td>", page);
    }
  }
  fprintf(
      page,
      "</tr></table>\n<p class=\"note\">Counted as right: an overlap (intersection over union) "
      "of at least %g, a contrast within %.0f %%, and intervals that hold the truth in at least "
      "%.0f %% of the cells.</p>\n",
      LEAST_OVERLAP, 100 * CONTRAST_SLACK, 100 * LEAST_COVERAGE);
}

static void put_scores(const psc_report *report, const assessment both[2]) {
  const psc_scores *a = &both[0].scores, *b = &both[1].scores;
  FILE *page = report->page;
  fprintf(page,
          "<table id=\"scores\"><thead><tr><th>Score</th><th class=\"number\">%s</th>"
          "<th class=\"number\">%s</th><th class=\"number\">Ideal</th></tr></thead>\n",
          psc_posterior_name(report->spec, 0), psc_posterior_name(report->spec, 1));
  const struct {
    const char *name;
    double values[3];
  } rows[] = {{"RMS error of the mean", {a->rms_error, b->rms_error, 0}},
              {"Share of all cells inside their intervals", {a->coverage, b->coverage, 0.95}},
              {"Share of the blocks' cells inside", {a->block_coverage, b->block_coverage, 0.95}},
              {"Overlap with the true blocks", {a->overlap, b->overlap, 1}}};
  const size_t count = a->has_blocks ? PSC_COUNT(rows) : 2;
  for (size_t row = 0; row < count + a->block_count; row++) {
    const size_t k = row < count ? 0 : row - count;
    const double means[] = {a->blocks[k].mean, b->blocks[k].mean, a->blocks[k].truth};
    if (row < count)
      fprintf(page, "<tr><td>%s</td>", rows[row].name);
    else
      fprintf(page, "<tr><td>Mean in the block at (%.8g, %.8g)</td>",
              round(100 * a->blocks[k].x) / 100, round(100 * a->blocks[k].y) / 100);
    for (size_t v = 0; v < 3; v++)
      fprintf(page, "<td class=\"number\">%.2f</td>", row < count ? rows[row].values[v] : means[v]);
    fputs("</tr>\n", page);
  }
  fputs("</table>\n", page);
}

static psc_status show_means(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const double *fields[] = {spec->truth, psc_summary_of(spec->summary, PSC_LOG_KAPPA, PSC_MEAN),
                            psc_summary_of(spec->compared, PSC_LOG_KAPPA, PSC_MEAN)};
  psc_colours colours = psc_field_colours(report);
  for (size_t k = 0; k < 3; k++) psc_colours_cover(&report->view, fields[k], &colours);
  psc_figure figure;
  PSC_TRY(psc_maps_start(report, "comparison", spec->truth ? 3 : 2, 3, &report->view, &figure));
  for (size_t k = !spec->truth; k < 3; k++)
    psc_plot_map(&figure, k ? psc_posterior_name(spec, k - 1) : "Truth", fields[k], colours);
  return psc_figure_finish(&figure, "The two posterior means",
                           "On one colour scale. Dots mark where readings were taken.");
}

psc_status psc_show_comparison(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  assessment both[2];
  PSC_TRY(assess(report, spec->summary, &both[0]));
  PSC_TRY(assess(report, spec->compared, &both[1]));

  fputs("<p>Two posteriors of the same readings.", report->page);
  if (spec->summary->sampled.functions > 0 || spec->compared->sampled.functions > 0)
    fputs(
        " The paper is arXiv:1809.07994. Its method joins a Gaussian prior with a total-variation "
        "term, a multiscale model with separated basis functions, and pCN sampling.",
        report->page);
  fputs("</p>\n", report->page);
  PSC_TRY(show_means(report));
  put_judgements(report, both);
  if (spec->truth) put_scores(report, both);
  return PSC_OK;
}
