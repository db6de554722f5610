/* Whether chains have converged and, if not, what to change. */
#include "chain_health.h"

#include <permscope/study.h>

#include <math.h>
#include <string.h>

/* A chain is stuck if it stays in one place for this share of its draws, and for this many. */
static const double STUCK_SHARE = 0.25;
enum { SHORTEST_STUCK = 20 };
/* It is trapped if its misfit is this many sds above that of the best chain. */
static const double TRAPPED_SDS = 3;
static const double DISAGREEING_RHAT = 1.1, MOST_CUT_SHORT = 0.5, FEWEST_EXCHANGES = 0.1;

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

static bool is_stuck(const psc_chain_health *chain) {
  return chain->longest_stay >= SHORTEST_STUCK &&
         (double)chain->longest_stay >= STUCK_SHARE * (double)chain->draws;
}

static psc_status name_chains(const psc_summary *summary, const psc_chain_health *chains,
                              psc_text *text) {
  const psc_chain_health *best = chains, *end = chains + summary->chains;
  for (const psc_chain_health *chain = chains; chain < end; chain++)
    if (is_stuck(best) || (!is_stuck(chain) && chain->misfit < best->misfit)) best = chain;

  for (const psc_chain_health *chain = chains; chain < end; chain++) {
    const double sd = fmax(chain->misfit_sd, best->misfit_sd);
    if (is_stuck(chain))
      PSC_TRY(psc_append(text, " Chain %zu is stuck: it did not move for %zu of its %zu draws.",
                         chain->number, chain->longest_stay, chain->draws));
    else if (chain->draws >= SHORTEST_STUCK && chain->misfit > best->misfit + TRAPPED_SDS * sd)
      PSC_TRY(psc_append(text,
                         " Chain %zu is stuck at a poorer fit: its misfit is %.1f, and chain "
                         "%zu's is %.1f.",
                         chain->number, chain->misfit, best->number, best->misfit));
  }
  return PSC_OK;
}

/* The sums over all chains, and the lowest exchange rate. */
static psc_chain_health pool(size_t count, const psc_chain_health *chains) {
  psc_chain_health all = {.exchange_rate = NAN};
  for (size_t c = 0; c < count; c++) {
    all.steps += chains[c].steps;
    all.divergences += chains[c].divergences;
    all.cut_short += chains[c].cut_short;
    all.exchange_rate = fmin(all.exchange_rate, chains[c].exchange_rate);
  }
  return all;
}

bool psc_summary_suggests_modes(const psc_summary *summary) {
  return summary->sampled.facies > 0 && summary->chains > 1 &&
         summary->worst_rhat > DISAGREEING_RHAT;
}

static psc_status advise_on_mixing(const psc_summary *summary, const psc_chain_health *all,
                                   psc_text *text) {
  const double least = fmin(summary->least_ess_bulk, summary->least_ess_tail);
  const double factor = fmin(fmax(ceil(2 * PSC_CONVERGED_ESS / least), 2), 100);
  const bool pcn = strcmp(summary->sampled.sampler, "pcn") == 0;
  if (summary->acceptance == 0 || psc_summary_of(summary, PSC_LP, PSC_SD)[0] == 0)
    return psc_append(text, " The chains never moved, or are too short to show it: %s.",
                      pcn ? "use --beta auto (BETA=auto) and more steps"
                          : "lengthen the warm-up (WARMUP) and the run (STEPS)");

  if (psc_summary_suggests_modes(summary) && isnan(all->exchange_rate))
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

static psc_status advise_on_tuning(const psc_chain_health *all, bool diverged, psc_text *text) {
  if (diverged)
    PSC_TRY(psc_append(
        text,
        " %.0f trajectories diverged (%.1f %%, where %g %% is allowed), so narrow "
        "regions may be missed: try hmc-sample --acceptance 0.95 (in SAMPLER_FLAGS).",
        all->divergences, 100 * all->divergences / all->steps, 100 * PSC_CONVERGED_DIVERGENCES));
  if (all->cut_short > MOST_CUT_SHORT * all->steps)
    PSC_TRY(psc_append(text,
                       " %.0f %% of the trajectories were cut short, which slows the chains: raise "
                       "hmc-sample --max-leaps (in SAMPLER_FLAGS).",
                       100 * all->cut_short / all->steps));
  if (all->exchange_rate < FEWEST_EXCHANGES)
    PSC_TRY(psc_append(text,
                       " A chain made only %.0f %% of its exchanges, so tempering does little.",
                       100 * all->exchange_rate));
  return PSC_OK;
}

static psc_status judge_markov_chains(psc_scope *scope, const psc_chain_set *set, const char *worst,
                                      psc_summary *summary, psc_text *text) {
  psc_chain_health *chains;
  PSC_TRY(psc_chains_examine(scope, set, &chains));
  const psc_chain_health all = pool(set->count, chains);
  const bool diverged = all.divergences > PSC_CONVERGED_DIVERGENCES * all.steps;
  const bool mixed = summary->worst_rhat <= PSC_CONVERGED_RHAT &&
                     fmin(summary->least_ess_bulk, summary->least_ess_tail) >= PSC_CONVERGED_ESS;
  summary->converged = mixed && !diverged;

  PSC_TRY(psc_append(text,
                     "%s: the worst R-hat is %.3f (%s), and the least ESS is %.0f in the bulk and "
                     "%.0f in the tails.",
                     summary->converged ? "Converged" : "The chains have not converged",
                     summary->worst_rhat, worst, summary->least_ess_bulk, summary->least_ess_tail));
  if (!mixed) {
    PSC_TRY(psc_append(text,
                       " Do not trust the intervals until R-hat is at most %g and ESS at least %g.",
                       PSC_CONVERGED_RHAT, PSC_CONVERGED_ESS));
    PSC_TRY(name_chains(summary, chains, text));
    PSC_TRY(advise_on_mixing(summary, &all, text));
  }
  if (summary->chains == 1)
    PSC_TRY(psc_append(text, " One chain can only be compared with itself; run four (CHAINS=4)."));
  return advise_on_tuning(&all, diverged, text);
}

/* Independent draws always pass R-hat and ESS, which say nothing of how good the Gaussian is. */
static psc_status label_approximation(psc_summary *summary, psc_text *text) {
  bool held = false;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    held |= psc_unknown_table[u].subject == PSC_OF_FIELDS && psc_has_series(&summary->sampled, u);

  summary->converged = false;
  PSC_TRY(psc_append(text, "Approximate: a quick look from the Gaussian at the mode, not from the "
                           "posterior, so its intervals may be far off."));
  if (held)
    PSC_TRY(
        psc_append(text, " The fields' variances and lengths are fixed %s.",
                   summary->sampled.facies > 0 ? "at their priors' medians" : "by their evidence"));
  if (summary->sampled.facies > 0)
    PSC_TRY(psc_append(text, " A Gaussian describes facies poorly."));
  return psc_append(text, " For intervals to rely on, use hmc-sample (SAMPLER=hmc).");
}

psc_status psc_summary_judge(psc_scope *scope, const psc_chain_set *set, psc_summary *summary) {
  const char *worst = find_worst(summary);
  bool approximate = false;
  for (size_t c = 0; c < set->count; c++)
    approximate |= strcmp(set->chains[c].header.sampled.sampler, "laplace") == 0;

  psc_text text = {.scope = scope};
  PSC_TRY(approximate ? label_approximation(summary, &text)
                      : judge_markov_chains(scope, set, worst, summary, &text));
  summary->verdict = text.text;
  return PSC_OK;
}
