/* Whether chains have converged and, if not, what to change. */
#include <permscope/study.h>

#include <math.h>
#include <string.h>

/* A facies' cells are two-valued, so its level function is judged in their place. */
static bool is_judged(const psc_sampled *sampled, size_t series) {
  if (series == PSC_LOG_KAPPA) return sampled->facies == 0 && !sampled->fixed_field;
  return psc_series_is(series, PSC_JUDGED) && psc_has_series(sampled, series);
}

/* A scalar may be constant by right: a fixed value, an empty facies, the misfit without data. */
static bool is_constant(const psc_summary *summary, size_t series, size_t column) {
  return psc_series_about(series).extent != PSC_ON_CELLS &&
         psc_summary_of(summary, series, PSC_SD)[column] == 0 &&
         psc_summary_of(summary, PSC_LP, PSC_SD)[0] > 0;
}

static const char *find_worst(psc_summary *summary) {
  const char *worst = "log_kappa";
  summary->worst_rhat = 0;
  summary->least_ess_bulk = summary->least_ess_tail = (double)summary->draws * 10;
  for (size_t s = 0; s < PSC_SERIES; s++)
    for (size_t k = 0;
         is_judged(&summary->sampled, s) && k < psc_series_width(&summary->sampled, s); k++) {
      if (is_constant(summary, s, k)) continue;
      const double rhat = psc_summary_of(summary, s, PSC_RHAT)[k];
      if (rhat > summary->worst_rhat) worst = psc_series_about(s).name;
      summary->worst_rhat = fmax(summary->worst_rhat, rhat);
      summary->least_ess_bulk =
          fmin(summary->least_ess_bulk, psc_summary_of(summary, s, PSC_ESS_BULK)[k]);
      /* A facies that is empty in most draws has no upper tail to speak of. */
      if (s != PSC_FACIES_AREA)
        summary->least_ess_tail =
            fmin(summary->least_ess_tail, psc_summary_of(summary, s, PSC_ESS_TAIL)[k]);
    }
  return worst;
}

static psc_status advise(const psc_summary *summary, psc_text *text) {
  const double least = fmin(summary->least_ess_bulk, summary->least_ess_tail);
  const double factor = fmin(fmax(ceil(2 * PSC_CONVERGED_ESS / least), 2), 100);
  const bool pcn = strcmp(summary->sampled.sampler, "pcn") == 0;
  if (summary->acceptance == 0 || psc_summary_of(summary, PSC_LP, PSC_SD)[0] == 0)
    return psc_append(text, " The chains never moved, or are too short to show it: %s.",
                      pcn ? "use --beta auto (BETA=auto) and more steps"
                          : "lengthen the warm-up (WARMUP) and the run (STEPS)");
  if (summary->sampled.facies > 0 && summary->chains > 1 && summary->worst_rhat > 1.1)
    PSC_TRY(psc_append(text,
                       " The chains disagree, and may sit in different modes: temper them with "
                       "hmc-sample --temper 6 (TEMPER=6)."));
  PSC_TRY(psc_append(text,
                     " Raise --steps (STEPS) about %.0f-fold; with the same warm-up the chains go "
                     "on from where they are.",
                     factor));
  return pcn ? psc_append(text,
                          " Or use map-fit and hmc-sample (SAMPLER=hmc), which mix far faster.")
             : PSC_OK;
}

psc_status psc_summary_judge(psc_scope *scope, psc_summary *summary) {
  const char *worst = find_worst(summary);
  summary->converged = summary->worst_rhat <= PSC_CONVERGED_RHAT &&
                       fmin(summary->least_ess_bulk, summary->least_ess_tail) >= PSC_CONVERGED_ESS;
  psc_text text = {.scope = scope};
  PSC_TRY(psc_append(&text,
                     "%s: the worst R-hat is %.3f (%s), and the least ESS is %.0f in the bulk and "
                     "%.0f in the tails.",
                     summary->converged ? "Converged" : "The chains have not converged",
                     summary->worst_rhat, worst, summary->least_ess_bulk, summary->least_ess_tail));
  if (!summary->converged) {
    PSC_TRY(psc_append(&text,
                       " Do not trust the intervals until R-hat is at most %g and ESS at least %g.",
                       PSC_CONVERGED_RHAT, PSC_CONVERGED_ESS));
    PSC_TRY(advise(summary, &text));
  }
  if (summary->chains == 1)
    PSC_TRY(psc_append(&text, " One chain can only be compared with itself; run four (CHAINS=4)."));
  if (summary->divergences > 0.01 * (double)summary->draws)
    PSC_TRY(psc_append(&text,
                       " %.0f trajectories diverged, so narrow regions may be missed: try "
                       "hmc-sample --acceptance 0.95.",
                       summary->divergences));
  summary->verdict = text.text;
  return PSC_OK;
}
