/* Where the candidates, or two ways to weigh the readings, disagree with what a study samples. */
#include "intervals.h"

static const double DAY = 86400;
/* Candidates that a study leaves out are worth a word at the first probability, and cast doubt on
 * it at the second. */
static const double NOTABLE = 0.05, LIKELY = 0.5;
/* Least squares disagrees if its T lies this factor beyond the interval. */
static const double FAR_OUTSIDE = 1.2;

static psc_status transmissivity_of(psc_scope *scope, const psc_analysis *analysis,
                                    psc_fit_set fits, psc_fit_interval *found) {
  return psc_fits_interval(scope, analysis, fits, PSC_MEAN_LOG_KAPPA, 0, found);
}

/* Of the fits outside `sampled` whose T lies outside its interval, if they are so probable. */
static psc_status warn_of_rivals(const psc_analysis *analysis, psc_fit_set sampled, double least,
                                 const char *end, psc_text *text) {
  psc_fit_interval own, other, all;
  psc_text rivals = {.scope = text->scope};
  double against = 0, in_favour = 0;
  PSC_TRY(transmissivity_of(text->scope, analysis, sampled, &own));
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    if (sampled >> k & 1) in_favour += fit->probability;
    if (sampled >> k & 1 || fit->probability < NOTABLE) continue;
    PSC_TRY(transmissivity_of(text->scope, analysis, 1U << k, &other));
    if (other.median >= own.lower && other.median <= own.upper) continue;
    against += fit->probability;
    PSC_TRY(psc_append(&rivals, "; as %s (%.0f %%), %.4g m2/d",
                       psc_candidate_name(psc_fit_candidate(fit)).text, 100 * fit->probability,
                       DAY * other.median));
  }
  if (against < least) return PSC_OK;

  PSC_TRY(transmissivity_of(text->scope, analysis, ~0U, &all));
  return psc_append(
      text,
      "Warning: the kind of aquifer decides T. As %s (probability %.0f %%) it is %.4g "
      "m2/d%s. Over all of them its 95 %% interval is %.4g to %.4g m2/d: use that, "
      "unless the geology settles the kind.%s",
      psc_aquifer_names[analysis->fits[analysis->best].kind], 100 * in_favour, DAY * own.median,
      rivals.text, DAY * all.lower, DAY * all.upper, end);
}

/* Least squares follows the largest drawdowns, and correlated errors heed the small ones too. Where
 * the two part, no one uniform aquifer explains both. */
static psc_status warn_of_weights(const psc_analysis *analysis, const char *end, psc_text *text) {
  const double plain = analysis->fits[analysis->best].plain.transmissivity;
  psc_fit_interval own;
  PSC_TRY(transmissivity_of(text->scope, analysis, psc_allowed_fits(analysis), &own));
  if (plain * FAR_OUTSIDE >= own.lower && plain <= FAR_OUTSIDE * own.upper) return PSC_OK;
  return psc_append(text,
                    "Warning: how the readings are weighed decides T. Least squares gives %.4g "
                    "m2/d, far outside the interval of %.4g to %.4g m2/d. "
                    "Some readings contradict the others, or are wild: look at the curves, and "
                    "trust no more than the range of both.%s",
                    DAY * plain, DAY * own.lower, DAY * own.upper, end);
}

static psc_status warn_of_boundary(const psc_analysis *analysis, psc_fit_set sampled,
                                   psc_setting setting, const char *end, psc_text *text) {
  const bool barrier = setting == PSC_BESIDE_BARRIER;
  const double probability = psc_setting_probability(analysis, setting);
  psc_fit_set with = 0;
  for (size_t k = 0; k < analysis->count; k++)
    if (analysis->fits[k].setting == setting) with |= 1U << k;
  if (probability < LIKELY || (with & sampled)) return PSC_OK;

  psc_fit_interval distance;
  PSC_TRY(psc_fits_interval(text->scope, analysis, with,
                            barrier ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE, 0,
                            &distance));
  return psc_append(
      text,
      "Warning: the uniform analysis finds a %s %.3g to %.3g m from the pumped well "
      "(probability %.0f %%), and this study has none. Ground that varies can look like one. If it "
      "is real, draw it (%s) or use the uniform answer (VARIANCE = 0).%s",
      barrier ? "barrier" : "river", distance.lower, distance.upper, 100 * probability,
      barrier ? "OUTLINE" : "RIVERS", end);
}

static psc_status warn_of_corner(const psc_analysis *analysis, const char *end, psc_text *text) {
  const double probability = psc_setting_probability(analysis, PSC_IN_CORNER);
  if (probability < LIKELY) return PSC_OK;
  return psc_append(text,
                    "Warning: the readings point to more than one barrier (probability %.0f %%). "
                    "The uniform answer takes two, at a right angle, and a map has none. Draw the "
                    "aquifer's real edge (OUTLINE).%s",
                    100 * probability, end);
}

static psc_status warn_of_boundaries(const psc_analysis *analysis, psc_fit_set sampled,
                                     const char *end, psc_text *text) {
  PSC_TRY(warn_of_corner(analysis, end, text));
  PSC_TRY(warn_of_boundary(analysis, sampled, PSC_BESIDE_BARRIER, end, text));
  return warn_of_boundary(analysis, sampled, PSC_BESIDE_RIVER, end, text);
}

psc_status psc_analysis_warn(const psc_analysis *analysis, psc_text *text) {
  const psc_fit_set allowed = psc_allowed_fits(analysis);
  PSC_TRY(warn_of_boundaries(analysis, allowed, " ", text));
  if (!text->text && !analysis->open_kind)
    PSC_TRY(warn_of_rivals(analysis, allowed, NOTABLE, " ", text));
  PSC_TRY(warn_of_weights(analysis, " ", text));
  if (text->text) text->text[--text->length] = '\0';
  return PSC_OK;
}

psc_status psc_analysis_doubt(const psc_analysis *analysis, psc_study_scope sampled,
                              psc_text *doubts) {
  const psc_fit_set fits =
      sampled == PSC_ALL_ALLOWED ? psc_allowed_fits(analysis) : 1U << analysis->best;
  PSC_TRY(warn_of_boundaries(analysis, fits, "\n", doubts));
  /* Uniform fits are no further judge of ground that varies. */
  if (sampled == PSC_WITH_FIELDS) return PSC_OK;
  PSC_TRY(warn_of_rivals(analysis, fits, LIKELY, "\n", doubts));
  return warn_of_weights(analysis, "\n", doubts);
}
