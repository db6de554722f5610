/* Where the candidates, or two ways to fit the readings, disagree with what a study samples. Each
 * warning is one line. */
#include "intervals.h"

/* Candidates that a study leaves out are worth a word at the first probability, and cast doubt on
 * it at the second. */
static const double NOTABLE = 0.05, LIKELY = 0.5;
/* Least squares disagrees if its T lies this factor beyond the interval. */
static const double FAR_OUTSIDE = 1.2;

typedef struct {
  const psc_analysis *analysis;
  psc_fit_set sampled;
  const psc_report_units *units;
  psc_text *text;
} review;

static psc_status transmissivity_of(const review *r, psc_fit_set fits, psc_fit_interval *found) {
  return psc_fits_interval(r->text->scope, r->analysis, fits, PSC_MEAN_LOG_KAPPA, 0, found);
}

static psc_status append_range(const review *r, const char *before, psc_fit_interval of,
                               psc_shown_unit unit) {
  const psc_estimate_text shown = psc_estimate_in(of.median, of.lower, of.upper, unit);
  return psc_append(r->text, "%s%s to %s %s", before, shown.lower.text, shown.upper.text,
                    unit.name);
}

static psc_status append_model(psc_text *text, const review *r, const char *name,
                               double probability, double transmissivity) {
  PSC_TRY(psc_append(text, "%s (%.0f %% probable)", name, 100 * probability));
  return psc_append_amount(text, ", it is ", transmissivity, r->units->transmissivity);
}

/* Of the fits that are not sampled and whose T lies outside its interval, if they are so probable.
 */
static psc_status warn_of_rivals(const review *r, double least) {
  const psc_analysis *analysis = r->analysis;
  psc_fit_interval own, other, all;
  psc_text rivals = {.scope = r->text->scope};
  double against = 0, in_favour = 0;
  PSC_TRY(transmissivity_of(r, r->sampled, &own));
  for (size_t k = 0; k < analysis->count; k++) {
    const psc_uniform_fit *fit = &analysis->fits[k];
    if (r->sampled >> k & 1) in_favour += fit->probability;
    if (r->sampled >> k & 1 || fit->probability < NOTABLE) continue;
    PSC_TRY(transmissivity_of(r, 1U << k, &other));
    if (other.median >= own.lower && other.median <= own.upper) continue;
    against += fit->probability;
    PSC_TRY(psc_append(&rivals, "; if "));
    PSC_TRY(append_model(&rivals, r, psc_candidate_label(psc_fit_candidate(fit)).text,
                         fit->probability, other.median));
  }
  if (against < least) return PSC_OK;

  PSC_TRY(transmissivity_of(r, ~0U, &all));
  PSC_TRY(psc_append(r->text, "Warning: the transmissivity depends on the kind of aquifer. If the "
                              "aquifer is "));
  PSC_TRY(append_model(r->text, r, psc_aquifer_names[analysis->fits[analysis->best].kind],
                       in_favour, own.median));
  PSC_TRY(psc_append(r->text, "%s.", rivals.text));
  PSC_TRY(append_range(r, " Over all kinds, its 95 % interval is ", all, r->units->transmissivity));
  return psc_append(r->text, ". Use that, unless the geology settles the kind.\n");
}

/* Least squares follows the largest drawdowns, and correlated errors heed the small ones too. Where
 * the two part, no one uniform aquifer explains both. */
static psc_status warn_of_weights(const review *r) {
  const double plain = r->analysis->fits[r->analysis->best].plain.transmissivity;
  psc_fit_interval own;
  PSC_TRY(transmissivity_of(r, psc_allowed_fits(r->analysis), &own));
  if (plain * FAR_OUTSIDE >= own.lower && plain <= FAR_OUTSIDE * own.upper) return PSC_OK;
  PSC_TRY(psc_append_amount(r->text,
                            "Warning: the readings disagree about the transmissivity. A plain "
                            "least-squares fit, which follows the largest drawdowns, gives ",
                            plain, r->units->transmissivity));
  PSC_TRY(append_range(r, ", far outside the interval of ", own, r->units->transmissivity));
  return psc_append(r->text, ". Look in the figures for wells or readings that contradict the "
                             "others. Until then, quote a range that covers both.\n");
}

static psc_status warn_of_boundary(const review *r, psc_setting setting) {
  const bool barrier = setting == PSC_BESIDE_BARRIER;
  const double probability = psc_setting_probability(r->analysis, setting);
  psc_fit_set with = 0;
  for (size_t k = 0; k < r->analysis->count; k++)
    if (r->analysis->fits[k].setting == setting) with |= 1U << k;
  if (probability < LIKELY || (with & r->sampled)) return PSC_OK;

  psc_fit_interval distance;
  PSC_TRY(psc_fits_interval(r->text->scope, r->analysis, with,
                            barrier ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE, 0,
                            &distance));
  PSC_TRY(psc_append(r->text, "Warning: the uniform analysis finds a %s",
                     barrier ? "barrier" : "river"));
  PSC_TRY(append_range(r, " ", distance, r->units->length));
  return psc_append(r->text,
                    " from the first pumped well (probability %.0f %%), and this study has none. "
                    "Ground that varies can look like one. If it is real, draw it (%s) or use the "
                    "uniform answer (VARIANCE = 0).\n",
                    100 * probability, barrier ? "OUTLINE" : "RIVERS");
}

static psc_status warn_of_corner(const review *r) {
  const double probability = psc_setting_probability(r->analysis, PSC_IN_CORNER);
  if (probability < LIKELY) return PSC_OK;
  return psc_append(r->text,
                    "Warning: the readings point to more than one barrier (probability %.0f %%). "
                    "The uniform answer takes two, at a right angle, and a map has none. Draw the "
                    "aquifer's real edge (OUTLINE).\n",
                    100 * probability);
}

static psc_status warn_of_boundaries(const review *r) {
  PSC_TRY(warn_of_corner(r));
  PSC_TRY(warn_of_boundary(r, PSC_BESIDE_BARRIER));
  return warn_of_boundary(r, PSC_BESIDE_RIVER);
}

psc_status psc_analysis_warn(psc_scope *scope, const psc_analysis *analysis,
                             const psc_report_units *units, const char **warnings) {
  psc_text text = {.scope = scope};
  const review r = {analysis, psc_allowed_fits(analysis), units, &text};
  PSC_TRY(warn_of_boundaries(&r));
  if (!text.text && !analysis->open_kind) PSC_TRY(warn_of_rivals(&r, NOTABLE));
  PSC_TRY(warn_of_weights(&r));
  *warnings = text.text ? text.text : "";
  return PSC_OK;
}

psc_status psc_analysis_doubt(const psc_analysis *analysis, psc_study_scope sampled,
                              const psc_report_units *units, psc_text *doubts) {
  const review r = {analysis,
                    sampled == PSC_ALL_ALLOWED ? psc_allowed_fits(analysis) : 1U << analysis->best,
                    units, doubts};
  PSC_TRY(warn_of_boundaries(&r));
  /* Uniform fits are no further judge of ground that varies. */
  if (sampled == PSC_WITH_FIELDS) return PSC_OK;
  PSC_TRY(warn_of_rivals(&r, LIKELY));
  return warn_of_weights(&r);
}
