/* The order of a report: the answer, the site, the fit, and last what only a modeller reads. */
#include "figure.h"

static psc_status show_answer(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  if (spec->compared) {
    PSC_TRY(psc_show_comparison(report));
    PSC_TRY(psc_show_sections(report));
    psc_put_part(report->page, "first", psc_posterior_name(spec, 0));
  }
  if (spec->summary) PSC_TRY(psc_show_answer(report));
  if (!spec->summary && spec->warnings) PSC_TRY(psc_show_warnings(report));
  if (spec->summary) PSC_TRY(psc_show_field(report));
  if (spec->chains && spec->problem && report->observed) PSC_TRY(psc_show_steps(report));
  if (!spec->summary && spec->uniform) PSC_TRY(psc_show_candidates(report));
  if (!spec->summary && spec->uniform) psc_show_uniform_findings(report);
  if (spec->forecast) PSC_TRY(psc_show_forecast(report));
  return spec->ranking ? psc_show_ranking(report) : PSC_OK;
}

static psc_status show_site(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const bool wells = report->pumped && spec->problem;
  if (wells || spec->records) psc_put_part(report->page, "the-site", "The site and the test");
  if (wells) PSC_TRY(psc_show_site(report, spec->problem));
  if (wells) PSC_TRY(psc_show_site_tables(report, spec->problem));
  if (spec->records) PSC_TRY(psc_show_records(report));
  return wells ? psc_show_background(report) : PSC_OK;
}

static psc_status show_fit(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  const bool wells = report->pumped && spec->problem;
  if (!report->fitted || !(spec->problem || report->observed)) return PSC_OK;
  psc_put_part(report->page, "fit", "The fit");
  if (wells && spec->summary && !spec->problem->steady) PSC_TRY(psc_show_drawdowns(report));
  if (!wells && spec->problem && spec->chains) PSC_TRY(psc_show_heads(report));
  if (!report->observed) return PSC_OK;

  if (wells && !spec->problem->steady) {
    PSC_TRY(psc_show_diagnostics(report));
    PSC_TRY(psc_show_recovery(report));
    PSC_TRY(psc_show_slugs(report));
  }
  if (wells) PSC_TRY(psc_show_distances(report));
  return spec->summary ? psc_show_residuals(report) : PSC_OK;
}

static psc_status show_appendix(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  psc_put_part(report->page, "appendix", "Appendix: the sampling");
  PSC_TRY(psc_show_sampling(report));
  if (spec->chains) PSC_TRY(psc_show_distributions(report));
  if (spec->chains) PSC_TRY(psc_show_convergence(report));
  if (spec->uniform && psc_report_varies(report, PSC_LOG_KAPPA))
    PSC_TRY(psc_show_candidates(report));
  if (spec->uniform) psc_show_uniform_findings(report);
  return PSC_OK;
}

static bool is_pumped(const psc_report_spec *spec) {
  if (spec->summary) return spec->summary->sampled.wells > 0;
  if (spec->problem) return spec->problem->test_count > 0;
  if (spec->forecast) return spec->forecast->site.test_count > 0;
  return spec->uniform || spec->ranking || spec->records;
}

static psc_status prepare(psc_report *report) {
  const psc_report_spec *spec = report->spec;
  PSC_TRY(psc_page_set_units(report, is_pumped(spec), spec->problem));
  if (spec->summary) {
    report->observed = spec->summary->sampled.readings.observed;
    report->fitted = psc_summary_of(spec->summary, PSC_PREDICTED, PSC_MEAN);
    PSC_TRY(
        psc_view_new(report->scope, &spec->summary->sampled.mesh, spec->problem, &report->view));
    PSC_TRY(psc_write_scores(report));
  } else if (spec->uniform && spec->problem) {
    report->observed = spec->problem->readings.observed;
    report->fitted = spec->uniform->fits[spec->uniform->best].predicted;
  }
  return spec->problem ? psc_take_off_background(report) : PSC_OK;
}

psc_status psc_report_write(psc_job *job, const psc_report_spec *spec) {
  psc_report report;
  PSC_TRY(psc_page_start(job, spec, &report));
  PSC_TRY(prepare(&report));

  PSC_TRY(show_answer(&report));
  PSC_TRY(show_site(&report));
  if (spec->uniform && spec->summary && !psc_report_varies(&report, PSC_LOG_KAPPA))
    PSC_TRY(psc_show_candidates(&report));
  PSC_TRY(show_fit(&report));
  if (spec->summary) PSC_TRY(psc_show_field_in_detail(&report));
  PSC_TRY(psc_show_studies(&report));
  for (size_t k = 0; k < spec->file_count; k++)
    PSC_TRY(psc_show_file(&report, job, spec->files[k]));
  if (spec->summary) PSC_TRY(show_appendix(&report));
  return psc_page_finish(&report, job);
}
