/* The parts that a page is made of. Each shows nothing where it does not apply. */
#ifndef PERMSCOPE_REPORT_PARTS_H
#define PERMSCOPE_REPORT_PARTS_H

#include "page.h"

static inline bool psc_report_varies(const psc_report *report, size_t series) {
  return report->spec->summary && !psc_summary_is_uniform(report->spec->summary, series);
}

/* Of the summary (0) or of the one compared with it (1). */
const char *psc_posterior_name(const psc_report_spec *spec, size_t which);

/* These need the summary. */
psc_status psc_show_answer(psc_report *report);
psc_status psc_remark_on_results(const psc_report *report, const char **lines);
psc_status psc_write_scores(psc_report *report);
psc_status psc_show_comparison(psc_report *report);
psc_status psc_show_field(psc_report *report);
psc_status psc_show_field_in_detail(psc_report *report);
psc_status psc_show_sections(psc_report *report);
psc_status psc_show_drawdowns(psc_report *report); /* and the problem */
psc_status psc_show_residuals(psc_report *report);
psc_status psc_show_sampling(psc_report *report);
/* These need the chains too, and the first two the problem. */
psc_status psc_show_heads(psc_report *report);
psc_status psc_show_steps(psc_report *report);
psc_status psc_show_distributions(psc_report *report);
psc_status psc_show_convergence(psc_report *report);

/* These need a pumping study's problem; all but the first its readings and a fit. */
psc_status psc_show_background(psc_report *report);
psc_status psc_show_diagnostics(psc_report *report);
psc_status psc_show_recovery(psc_report *report);
psc_status psc_show_slugs(psc_report *report);
psc_status psc_show_distances(psc_report *report);
/* Corrects the report's `observed`, and sets its `left`. */
psc_status psc_take_off_background(psc_report *report);

psc_status psc_show_candidates(psc_report *report);
void psc_show_uniform_findings(psc_report *report);
psc_status psc_show_forecast(psc_report *report);
psc_status psc_show_ranking(psc_report *report);
psc_status psc_show_warnings(psc_report *report);
psc_status psc_show_records(psc_report *report);
psc_status psc_show_studies(psc_report *report);

/* Of a pumping study's problem. */
psc_status psc_show_site(psc_report *report, const psc_problem *problem);
psc_status psc_show_site_tables(psc_report *report, const psc_problem *problem);

/* Whatever a file holds, by its kind. */
psc_status psc_show_file(psc_report *report, psc_job *job, const char *path);
psc_status psc_show_mesh(psc_report *report, const psc_mesh *mesh);
psc_status psc_show_problem(psc_report *report, const psc_problem *problem);
psc_status psc_show_prior(psc_report *report, const psc_prior *prior);
psc_status psc_show_stored_fields(psc_report *report, psc_fields *fields);
psc_status psc_show_basis(psc_report *report, const psc_basis *basis);
psc_status psc_show_correction(psc_report *report, const struct psc_correction *correction);
psc_status psc_show_variables(psc_report *report, psc_file *file);

#endif
