/* The uniform analysis: the candidate models, and how probable each is. */
#include "parts.h"

static psc_status put_candidate(const psc_report *report, const psc_uniform_fit *fit, bool chosen) {
  const psc_problem *problem = report->spec->problem;
  FILE *page = report->page;
  psc_text model = {.scope = report->scope};
  PSC_TRY(psc_candidate_describe(&model, problem ? &problem->stack : &(psc_stack){0},
                                 psc_fit_candidate(fit)));
  fputs(chosen ? "<tr class=\"chosen\">" : "<tr>", page);
  psc_put_cell(page, model.text);
  const double percent = 100 * fit->probability;
  if (percent < 0.5 || (percent >= 99.5 && report->spec->uniform->count > 1))
    fprintf(page, "<td class=\"number\">%s</td>", percent < 0.5 ? "under 1" : "over 99");
  else
    fprintf(page, "<td class=\"number\">%.0f</td>", percent);
  fprintf(page, "<td class=\"number\">%s</td>",
          psc_significant(fit->rms / report->units.level.size, 2).text);
  psc_put_cell(page, !fit->adequate ? "no" : fit->tested ? "yes" : "untested");
  fputs("</tr>\n", page);
  return PSC_OK;
}

psc_status psc_show_candidates(psc_report *report) {
  const psc_analysis *analysis = report->spec->uniform;
  FILE *page = report->page;
  double improbable[PSC_CANDIDATES];
  psc_sort_item order[2 * PSC_CANDIDATES];
  bool all_allowed = true, all_listed = true;
  for (size_t k = 0; k < analysis->count; k++) {
    improbable[k] = -analysis->fits[k].probability;
    all_allowed &= analysis->fits[k].allowed;
    all_listed &= psc_fit_is_listed(analysis, k);
  }
  psc_sort(analysis->count, improbable, order);

  const char *warnings;
  PSC_TRY(psc_analysis_warn(report->scope, analysis, &report->units, &warnings));
  psc_put_part(page, "uniform", "The candidate models");
  psc_put_html_warnings(page, warnings);
  fprintf(page,
          "<p>Each was fitted with uniform properties. Its probability weighs how well it fits "
          "against how much it has to assume. %s</p>\n",
          !report->spec->summary                     ? "The one in bold is drawn below."
          : psc_report_varies(report, PSC_LOG_KAPPA) ? "The map does not rest on these fits."
          : all_allowed ? "The results above allow for each by its probability."
                        : "The study states its model, so some are here only for comparison.");
  fputs("<table id=\"candidates\"><thead><tr><th>Model</th>", page);
  psc_put_heading(page, "Probability", (psc_shown_unit){"%", 1});
  psc_put_heading(page, "RMS residual", report->units.level);
  fputs("<th>Fits</th></tr></thead>\n", page);
  for (const psc_sort_item *item = order; item < order + analysis->count; item++)
    if (psc_fit_is_listed(analysis, item->index))
      PSC_TRY(put_candidate(report, &analysis->fits[item->index], item->index == analysis->best));
  fputs("</table>\n", page);
  if (!all_listed)
    fputs("<p class=\"note\">Further combinations were tried, and are all under 1 %.</p>\n", page);
  return PSC_OK;
}

void psc_show_uniform_findings(psc_report *report) {
  const psc_analysis *analysis = report->spec->uniform;
  fputs("<h3 id=\"uniform-findings\">The uniform analysis, as aquifer-fit printed it</h3>\n",
        report->page);
  psc_put_preformatted(report->page, analysis->text);
  psc_put_html_paragraphs(report->page, analysis->fits[analysis->best].verdict);
}
