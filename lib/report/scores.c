/* scores.csv, for scripts that compare priors. */
#include "parts.h"

psc_status psc_write_scores(psc_report *report) {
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

  FILE *table;
  PSC_TRY(psc_attach_table(report, "scores", &table));
  fputs("score,value\n", table);
  for (size_t k = 0; k < PSC_COUNT(rows); k++)
    if (rows[k].known) fprintf(table, "%s,%.6g\n", rows[k].name, rows[k].value);
  return PSC_OK;
}
