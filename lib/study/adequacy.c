/* Whether the model fits and, if not, what to try. A misfit counts if it is both beyond chance and
 * large enough to matter, since no model of a real aquifer is exact. */
#include "advice.h"

#include <math.h>

/* The shares of the signal that are tolerated. Wells stand in ground that differs, so whole curves
 * of drawdown may be further off, the more so where the errors allow for it. */
static const double SHAPE_LIMIT = 0.04, LONE_LIMIT = 0.5;
static const double LEVEL_LIMITS[PSC_ERROR_MODELS] = {
    [PSC_INDEPENDENT] = 0.1, [PSC_CORRELATED] = 0.15};
/* A tolerated share above this gets a word of caution. */
static const double NOTABLE_SHARE = 0.05;
/* Noise of this share of the signal would hide a misfit that matters. */
static const double DROWNED = 0.3;
static double slow_share(const psc_fit_case *t) {
  return fmax(t->misfits.of[PSC_LEVEL_MISFIT].size, t->misfits.of[PSC_SPATIAL_MISFIT].size);
}

static bool is_testable(const psc_fit_case *t) {
  return (t->misfits.testable && slow_share(t) < DROWNED) || sigmas_are_all_the_error(t);
}

static double limit_of(const psc_fit_case *t, psc_misfit_kind kind) {
  if (kind == PSC_SIGMA_MISFIT) return sigmas_are_all_the_error(t) ? 0 : INFINITY;
  if (kind == PSC_LONE_MISFIT) return LONE_LIMIT;
  /* A prior pulls a map of heads off its readings, smoothly, by as much as their sigmas allow. */
  if (kind == PSC_SPATIAL_MISFIT && sigmas_are_all_the_error(t) &&
      !is_significant(t, PSC_SIGMA_MISFIT))
    return INFINITY;
  if (kind == PSC_SHAPE_MISFIT || t->design->tests == 0) return SHAPE_LIMIT;
  return LEVEL_LIMITS[t->design->errors];
}

/* The share furthest beyond its limit; else the misfit in sigmas; else PSC_MISFITS. */
static psc_misfit_kind find_failure(const psc_fit_case *t) {
  psc_misfit_kind failure = PSC_MISFITS;
  double furthest = 1;
  for (psc_misfit_kind kind = 0; kind < PSC_SIGMA_MISFIT; kind++) {
    const double times = t->misfits.of[kind].size / limit_of(t, kind);
    if (!is_significant(t, kind) || times <= furthest) continue;
    furthest = times;
    failure = kind;
  }
  if (failure == PSC_MISFITS && sigmas_are_all_the_error(t) && is_significant(t, PSC_SIGMA_MISFIT))
    return PSC_SIGMA_MISFIT;
  return failure;
}

static psc_status name_curve(psc_fit_case *t, size_t reading) {
  const psc_design *design = t->design;
  const size_t point = t->readings->point[reading];
  if (design->tests == 0)
    return psc_append(&t->text, "the point (%.8g, %.8g)", design->x[point], design->y[point]);
  PSC_TRY(psc_append(&t->text, "well %s", design->well_names[point]));
  if (design->tests == 1) return PSC_OK;
  return psc_append(&t->text, " in test %s", design->test_names[t->readings->test[reading]]);
}

static psc_status tell_failure(psc_fit_case *t, psc_misfit_kind failure) {
  static const char *const WHAT[PSC_SIGMA_MISFIT] = {
      [PSC_SHAPE_MISFIT] = "the series have the wrong shape, by",
      [PSC_LEVEL_MISFIT] = "whole series are off, by",
      [PSC_LONE_MISFIT] = "one series is off, by",
      [PSC_SPATIAL_MISFIT] = "neighbouring points are off together, by"};
  const psc_misfit_measure *measure = &t->misfits.of[failure];
  PSC_TRY(psc_append(&t->text, "The model does not fit: "));
  if (failure == PSC_SIGMA_MISFIT)
    PSC_TRY(psc_append(&t->text,
                       "the residuals have a systematic part of %.2g sigma, which the given sigmas "
                       "do not explain.",
                       measure->size));
  else
    PSC_TRY(psc_append(&t->text, "%s %.1f %% of the signal, where %.0f %% is tolerated.",
                       WHAT[failure], 100 * measure->size, 100 * limit_of(t, failure)));

  PSC_TRY(psc_append(&t->text, " Do not trust the intervals. The worst is "));
  PSC_TRY(name_curve(t, measure->worst));
  return psc_advise(t, failure);
}

static bool is_doubtful(const psc_fit_case *t, double share) {
  return share > NOTABLE_SHARE && t->tried.uniform && t->design->tests > 0 && !t->design->steady &&
         !t->tried.boundaries;
}

/* Whether the predictions explain more of the readings than they leave. */
static bool responds(const psc_readings *readings, const double *predicted) {
  double explained = 0;
  for (size_t r = 0; r < readings->count; r++)
    if (readings->use[r])
      explained += pow(readings->observed[r], 2) - 2 * pow(readings->observed[r] - predicted[r], 2);
  return explained > 0;
}

static psc_status tell_success(psc_fit_case *t, double share) {
  if (!is_testable(t) && t->misfits.testable)
    return psc_append(
        &t->text,
        "The fit is untested: the slow part of the residuals is %.0f %% of the signal, "
        "but they are too rough to tell a misfit from noise and drift.",
        100 * slow_share(t));
  if (!is_testable(t))
    return psc_append(&t->text, "The fit is untested: there are too few readings to tell a misfit "
                                "from noise.");
  if (share == 0 && sigmas_are_all_the_error(t))
    return psc_append(&t->text, "The model fits: the residuals show nothing beyond noise.");
  if (share == 0)
    return psc_append(&t->text,
                      "The model fits: noise and drift can explain the slow part of the residuals, "
                      "which is %.1f %% of the signal.",
                      100 * slow_share(t));

  PSC_TRY(psc_append(
      &t->text, "The model fits: the systematic part of the residuals is %.2g %% of the signal.",
      100 * share));
  if (is_doubtful(t, share))
    PSC_TRY(psc_append(
        &t->text,
        " That is tolerated, but may be a tide, a trend, or a barrier or river near the wells, and "
        "those can halve or double T. Try UNMAPPED_BOUNDARY = auto and BACKGROUND = auto."));
  if (t->design->errors != PSC_INDEPENDENT || !t->readings->infer_sigma) return PSC_OK;
  return psc_append(&t->text, " Independent errors do not allow for it, so the intervals are too "
                              "narrow: use ERROR_MODEL = correlated.");
}

static psc_status tell_spikes(psc_fit_case *t) {
  size_t count = 0, spike = 0;
  for (size_t r = 0; r < t->readings->count; r++)
    if (t->misfits.wild[r] && count++ == 0) spike = r;
  if (count == 0 || t->design->errors != PSC_INDEPENDENT) return PSC_OK;
  PSC_TRY(psc_append(&t->text, " %zu reading%s wild (", count, count == 1 ? " looks" : "s look"));
  PSC_TRY(name_curve(t, spike));
  return psc_append(&t->text, ", at the time %.6g%s), and independent errors give way to such.",
                    t->readings->time[spike], t->design->tests > 0 ? " s" : "");
}

static bool any_fitted(const psc_readings *readings) {
  for (size_t r = 0; readings->observed && r < readings->count; r++)
    if (readings->use[r]) return true;
  return false;
}

psc_status psc_take_off(psc_scope *scope, const double *background, psc_readings *readings) {
  const double *observed = readings->observed;
  PSC_NEW(scope, readings->observed, readings->count);
  for (size_t r = 0; r < readings->count; r++) readings->observed[r] = observed[r] - background[r];
  return PSC_OK;
}

psc_status psc_judge_fit(psc_scope *scope, const psc_readings *readings, const psc_design *design,
                         const double *predicted, psc_model_tried tried, psc_adequacy *adequacy) {
  *adequacy =
      (psc_adequacy){.adequate = true, .verdict = "The fit is untested: no readings were fitted."};
  if (!any_fitted(readings)) return PSC_OK;
  psc_fit_case t = {readings, design, predicted, tried, .text = {.scope = scope}};
  PSC_TRY(psc_measure_misfits(scope, readings, design, predicted, &t.misfits));

  for (psc_misfit_kind kind = 0; kind < PSC_SIGMA_MISFIT; kind++)
    if (kind != PSC_LONE_MISFIT && is_significant(&t, kind))
      adequacy->share = fmax(adequacy->share, t.misfits.of[kind].size);
  const psc_misfit_kind failure = find_failure(&t);
  adequacy->adequate = failure == PSC_MISFITS;
  adequacy->tested = !adequacy->adequate || is_testable(&t);

  if (adequacy->adequate && t.misfits.testable && design->tests > 0 &&
      !responds(readings, predicted)) {
    adequacy->tested = false;
    adequacy->verdict = "The fit is untested: no well responds to the pumping as an aquifer would, "
                        "beyond its noise. Check the rates, the times and the signs.";
    return PSC_OK;
  }

  adequacy->doubtful = adequacy->adequate && is_doubtful(&t, adequacy->share);
  PSC_TRY(adequacy->adequate ? tell_success(&t, adequacy->share) : tell_failure(&t, failure));
  PSC_TRY(tell_spikes(&t));
  adequacy->verdict = t.text.text;
  return PSC_OK;
}
