#include <permscope/study.h>

#include <string.h>

static const char *const NAMES[PSC_STATISTICS] = {
    "mean",  "sd",   "lower",    "q25",      "median",     "q95",
    "upper", "rhat", "ess_bulk", "ess_tail", "kappa_mean", "kappa_mcse"};
static const char *const MEANINGS[PSC_STATISTICS] = {
    "posterior mean",
    "posterior sd",
    "2.5 % quantile",
    "25 % quantile",
    "median",
    "95 % quantile",
    "97.5 % quantile",
    "rank-normalised R-hat",
    "bulk effective sample size",
    "tail effective sample size",
    "posterior mean of the exponential",
    "Monte Carlo standard error of the mean of the exponential"};

/* The field's statistics have bare names; the others are named after their series. */
static psc_status transfer_series(psc_file *file, psc_summary *summary, size_t series) {
  const psc_series_info about = psc_series_about(series), *info = &about;
  const char *name = series == PSC_REPLICATED ? "replicated" : info->name;
  if (!file->writing)
    PSC_NEW(file->scope, summary->statistics[series],
            PSC_STATISTICS * psc_series_width(&summary->sampled, series));
  for (size_t s = 0; s < (series == PSC_LOG_KAPPA ? PSC_STATISTICS : PSC_EXP_MEAN); s++) {
    const char *variable =
        series == PSC_LOG_KAPPA ? NAMES[s] : psc_format(file->scope, "%s_%s", name, NAMES[s]);
    const char *meaning = psc_format(file->scope, "%s of %s", MEANINGS[s], name);
    double *values = psc_summary_of(summary, series, s);
    PSC_NEED(variable);
    PSC_NEED(meaning);
    psc_io_doubles(file, variable, psc_extent_shapes[info->extent], &values, meaning);
  }
  return file->status;
}

static void transfer_fit(psc_file *file, psc_adequacy *fit) {
  if (!file->writing && !psc_io_has_attribute(file, "adequate")) return;
  psc_io_flag(file, "adequate", &fit->adequate);
  psc_io_flag(file, "fit_tested", &fit->tested);
  psc_io_text(file, "fit_verdict", &fit->verdict);
  psc_io_number(file, "systematic_share", &fit->share);
}

static void transfer_shares(psc_file *file, psc_summary *summary) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    char name[96];
    snprintf(name, sizeof name, "%s_probability", psc_unknown_table[u].name);
    if (!psc_has_series(&summary->sampled, u)) continue;
    if (!file->writing) summary->presence[u] = 1;
    if (file->writing ? summary->presence[u] < 1 : psc_io_has_attribute(file, name))
      psc_io_number(file, name, &summary->presence[u]);
  }
  if (!psc_has_series(&summary->sampled, PSC_CANDIDATE)) return;

  size_t count = PSC_CANDIDATES;
  double *shares = summary->candidates;
  psc_io_counter(file, "candidate", &count, PSC_CANDIDATES);
  psc_io_doubles(file, "candidate_probability", "candidate", &shares,
                 "share of the draws that are of a candidate");
}

static void write_signals(psc_file *file, size_t found) {
  psc_text names = {.scope = file->scope};
  for (psc_signal signal = 0; signal < PSC_SIGNALS && file->status == PSC_OK; signal++)
    if (found >> signal & 1)
      file->status = psc_append(&names, "%s%s", names.text ? " " : "", psc_signal_names[signal]);
  psc_io_text(file, "background_signals", &(const char *){names.text ? names.text : ""});
}

static void transfer_conclusion(psc_file *file, psc_summary *summary) {
  if (!file->writing && !psc_io_has_attribute(file, "verdict_colour")) return;
  const char *colour = psc_colour_names[summary->colour];
  psc_io_text(file, "verdict_colour", &colour);
  while (summary->colour < PSC_RED && strcmp(colour, psc_colour_names[summary->colour]) != 0)
    summary->colour++;
  psc_io_text(file, "doubts", &summary->doubts);
  psc_io_text(file, "aquifer_model", &summary->model);
  if (file->writing) write_signals(file, summary->sampled.signals_found);
  psc_io_results(file, &summary->results);
}

static psc_status transfer(psc_file *file, psc_summary *summary) {
  psc_io_sampled(file, &summary->sampled);
  psc_io_dimension(file, "chain", &summary->chains, PSC_MAX_DRAWS);
  psc_io_count(file, "draws", &summary->draws, SIZE_MAX);
  psc_io_flag(file, "converged", &summary->converged);
  psc_io_text(file, "verdict", &summary->verdict);
  transfer_fit(file, &summary->fit);
  if (file->writing ? summary->strain != NULL : psc_io_has_attribute(file, "prior_warning"))
    psc_io_text(file, "prior_warning", &summary->strain);
  transfer_shares(file, summary);
  transfer_conclusion(file, summary);
  psc_io_number(file, "worst_rhat", &summary->worst_rhat);
  psc_io_number(file, "least_ess_bulk", &summary->least_ess_bulk);
  psc_io_number(file, "least_ess_tail", &summary->least_ess_tail);
  psc_io_number(file, "acceptance", &summary->acceptance);
  psc_io_number(file, "divergences", &summary->divergences);
  psc_io_number(file, "failed", &summary->failures);
  PSC_TRY(file->status);
  for (size_t series = 0; series < PSC_SERIES; series++)
    if (psc_has_series(&summary->sampled, series) && psc_series_is(series, PSC_DESCRIBED))
      PSC_TRY(transfer_series(file, summary, series));
  psc_io_doubles(file, "best", "y x", &summary->best,
                 "log_kappa of the draw with the highest density");
  if (summary->sampled.readings.observed)
    psc_io_doubles(file, "log_predictive_density", "obs", &summary->log_density,
                   "log of a reading's mean likelihood");
  size_t quantities = 1 + 2 * summary->sampled.facies;
  psc_io_dimension(file, "quantity", &quantities, quantities);
  psc_file_require(file, quantities == 1 + 2 * summary->sampled.facies, "chain_mean");
  psc_io_doubles(file, "chain_mean", "chain quantity", &summary->chain_means,
                 "misfit, then facies' values, then areas");
  if (summary->sampled.facies == 0) return file->status;
  psc_io_doubles(file, "facies_probability", "facies y x", &summary->probability,
                 "probability of each facies");
  psc_io_doubles(file, "facies_map", "y x", &summary->most_probable,
                 "most probable facies, from 0");
  return file->status;
}

psc_status psc_summary_write(psc_job *job, const char *path, psc_summary *summary) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "summary", &file));
  PSC_TRY(transfer(file, summary));
  return psc_file_commit(file);
}

psc_status psc_summary_read(psc_job *job, const char *path, psc_summary *summary) {
  psc_file *file;
  *summary = (psc_summary){0};
  PSC_TRY(psc_file_open(job, path, "summary", &file));
  PSC_TRY(transfer(file, summary));
  if (!summary->fit.verdict) PSC_TRY(psc_summary_judge_fit(job->scope, summary));
  if (!summary->doubts) PSC_TRY(psc_summary_conclude(job->scope, "", summary));
  return psc_file_close(file);
}
