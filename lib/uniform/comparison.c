/* From the kinds' evidence to their probabilities. */
#include "trial.h"

#include <permscope/study/adequacy.h>

#include <gsl/gsl_sort.h>
#include <math.h>

/* Each other kind can mimic a confined aquifer, so it has to do clearly better to be preferred. */
static const double PRIOR_ODDS[PSC_AQUIFER_KINDS] = {
    [PSC_CONFINED] = 0.5, [PSC_LEAKY] = 0.2, [PSC_UNCONFINED] = 0.2, [PSC_FRACTURED] = 0.1};
/* The systematic part of the residuals counts as this many independent ones. */
static const double INDEPENDENT_MISFITS = 20;
/* The largest residuals are left out; of normal ones, those that are kept have this mean square. */
static const double KEPT = 0.9, KEPT_SQUARE = 0.623;

static psc_status judge_fits(psc_scope *scope, const psc_problem *problem, psc_analysis *analysis) {
  psc_design design;
  PSC_TRY(psc_design_of(scope, problem, &design));
  for (psc_uniform_fit *fit = analysis->fits; fit < analysis->fits + analysis->count; fit++) {
    psc_adequacy adequacy;
    PSC_TRY(psc_judge_fit(
        scope, &problem->readings, &design, fit->predicted,
        (psc_model_tried){.aquifer = psc_aquifer_names[fit->kind], .uniform = true}, &adequacy));
    fit->adequate = adequacy.adequate;
    fit->verdict = adequacy.verdict;
  }
  return PSC_OK;
}

static double white_square(const psc_readings *readings, const psc_uniform_fit *fit) {
  if (fit->scalar_priors[PSC_LOG_WHITE_ERROR].count > 0)
    return exp(2 * psc_fit_mode(fit, PSC_LOG_WHITE_ERROR, 0, 0));
  return pow(psc_typical_sigma(readings), 2);
}

/* A mean square of the residuals that no wild reading moves. */
static double robust_square(const psc_readings *readings, const psc_uniform_fit *fit,
                            double *work) {
  size_t count = 0;
  for (size_t r = 0; r < readings->count; r++)
    if (readings->use[r]) work[count++] = pow(fit->predicted[r] - readings->observed[r], 2);
  gsl_sort(work, 1, count);

  const double kept = ceil(KEPT * (double)count);
  double sum = 0;
  for (size_t k = 0; k < (size_t)kept; k++) sum += work[k];
  return sum / fmax(kept, 1) / KEPT_SQUARE;
}

/* Ground that varies bends a confined aquifer's curves as delayed storage does, and the evidence
 * readily rewards that. So another kind is believed only as far as it also removes the systematic
 * misfit, unless it fits where the confined one does not. */
static double most_credit(const psc_readings *readings, const psc_uniform_fit *confined,
                          const psc_uniform_fit *other, double *work) {
  if (other->adequate && !confined->adequate) return INFINITY;
  const double white = white_square(readings, other);
  const double left = robust_square(readings, other, work) - white,
               before = robust_square(readings, confined, work) - white;
  return left <= white ? INFINITY : INDEPENDENT_MISFITS / 2 * log(fmax(before / left, 1));
}

psc_status psc_analysis_compare(psc_scope *scope, const psc_problem *problem,
                                psc_analysis_spec spec, psc_analysis *analysis) {
  const psc_uniform_fit *first = analysis->fits;
  const bool wary = !spec.quick && problem->errors == PSC_CORRELATED && first->kind == PSC_CONFINED;
  double *work, credits[PSC_AQUIFER_KINDS], highest = 0, total = 0;
  PSC_NEW(scope, work, problem->readings.count);
  if (!spec.quick) PSC_TRY(judge_fits(scope, problem, analysis));
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    credits[k] = fmin(fit->log_evidence - first->log_evidence,
                      wary ? most_credit(&problem->readings, first, fit, work) : INFINITY);
    highest = fmax(highest, credits[k]);
  }

  for (size_t k = 0; k < analysis->count; k++) {
    psc_uniform_fit *fit = &analysis->fits[k];
    fit->probability = PRIOR_ODDS[fit->kind] * exp(credits[k] - highest);
    total += fit->probability;
  }
  for (size_t k = 0; k < analysis->count; k++) analysis->fits[k].probability /= total;

  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    if (spec.kind == PSC_ANY_AQUIFER ? fit->probability > analysis->fits[analysis->best].probability
                                     : fit->kind == spec.kind)
      analysis->best = k;
  }
  return PSC_OK;
}
