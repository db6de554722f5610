/* Whether the model fits and, if not, what to try. A misfit counts if it is both beyond chance and
 * large enough to matter, since no model of a real aquifer is exact. */
#include <permscope/study/adequacy.h>

#include <math.h>
#include <string.h>

/* The shares of the signal that are tolerated. Wells stand in ground that differs, so whole curves
 * of drawdown may be further off, the more so where the errors allow for it. */
static const double SHAPE_LIMIT = 0.04, LONE_LIMIT = 0.5;
static const double LEVEL_LIMITS[PSC_ERROR_MODELS] = {
    [PSC_INDEPENDENT] = 0.1, [PSC_CORRELATED] = 0.15};
/* A tolerated share above this gets a word of caution. */
static const double NOTABLE_SHARE = 0.05;
/* Noise of this share of the signal would hide a misfit that matters. */
static const double DROWNED = 0.3;
/* A curve's rise is read in this many stretches. Its slope dips if it falls to this share. */
enum { STRETCHES = 6 };
static const double DIP = 0.85;

typedef struct {
  const psc_readings *readings;
  const psc_design *design;
  const double *predicted;
  psc_model_tried tried;
  psc_misfits misfits;
  psc_text text;
} trial;

static bool sigmas_are_all_the_error(const trial *t) {
  return t->design->errors == PSC_INDEPENDENT && !t->readings->infer_sigma;
}

static double slow_share(const trial *t) {
  return fmax(t->misfits.of[PSC_LEVEL_MISFIT].size, t->misfits.of[PSC_SPATIAL_MISFIT].size);
}

static bool is_testable(const trial *t) {
  return (t->misfits.testable && slow_share(t) < DROWNED) || sigmas_are_all_the_error(t);
}

static bool is_significant(const trial *t, psc_misfit_kind kind) {
  return t->misfits.of[kind].chance < PSC_SIGNIFICANCE;
}

static double limit_of(const trial *t, psc_misfit_kind kind) {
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
static psc_misfit_kind find_failure(const trial *t) {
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

static psc_status name_curve(trial *t, size_t reading) {
  const psc_design *design = t->design;
  const size_t point = t->readings->point[reading];
  if (design->tests == 0)
    return psc_append(&t->text, "the point (%.8g, %.8g)", design->x[point], design->y[point]);
  PSC_TRY(psc_append(&t->text, "well %s", design->well_names[point]));
  if (design->tests == 1) return PSC_OK;
  return psc_append(&t->text, " in test %s", design->test_names[t->readings->test[reading]]);
}

static bool counts_in_curve(const trial *t, size_t a, size_t b) {
  const psc_readings *readings = t->readings;
  return readings->use[a] && !t->misfits.wild[a] && readings->test[a] == readings->test[b] &&
         readings->point[a] == readings->point[b];
}

/* The slopes of a curve by its clock, up to its largest prediction and with that one's sign. */
typedef struct {
  size_t count;
  double observed[STRETCHES], predicted[STRETCHES];
} rise;

static rise rise_of(const trial *t, size_t reading) {
  const psc_readings *readings = t->readings;
  const double *clock = t->design->clock;
  size_t peak = reading;
  double first = INFINITY;
  for (size_t r = 0; r < readings->count; r++) {
    if (!counts_in_curve(t, r, reading) || clock[r] <= 0) continue;
    first = fmin(first, clock[r]);
    if (fabs(t->predicted[r]) >= fabs(t->predicted[peak])) peak = r;
  }
  rise slopes = {0};
  if (!(clock[peak] > first)) return slopes;

  psc_bin sums[STRETCHES + 1] = {0};
  double counts[STRETCHES + 1] = {0};
  for (size_t r = 0; r < readings->count; r++) {
    if (!counts_in_curve(t, r, reading) || clock[r] < first || clock[r] > clock[peak]) continue;
    const size_t k = (size_t)round(STRETCHES * (clock[r] - first) / (clock[peak] - first));
    sums[k].clock += clock[r];
    sums[k].observed += readings->observed[r];
    sums[k].predicted += t->predicted[r];
    counts[k]++;
  }

  for (size_t a = 0, b = 1; b <= STRETCHES; b++) {
    if (counts[b] == 0) continue;
    const double run =
        copysign(sums[b].clock / counts[b] - sums[a].clock / counts[a], t->predicted[peak]);
    slopes.observed[slopes.count] =
        (sums[b].observed / counts[b] - sums[a].observed / counts[a]) / run;
    slopes.predicted[slopes.count++] =
        (sums[b].predicted / counts[b] - sums[a].predicted / counts[a]) / run;
    a = b;
  }
  return slopes;
}

/* Whether the observed slope falls and then rises again. */
static bool dips(const rise *slopes) {
  const double last = slopes->observed[slopes->count - 1];
  double highest = 0;
  for (size_t k = 0; k + 1 < slopes->count; k++) {
    if (slopes->observed[k] < DIP * fmin(highest, last)) return true;
    highest = fmax(highest, slopes->observed[k]);
  }
  return false;
}

typedef enum {
  LEAKAGE,
  RIVER,
  DELAYED_STORAGE,
  BARRIER,
  WELL,
  OTHER_WELLS,
  FIELD,
  ROUGHER_FIELD,
  SURVEY,
  SETTING,
  SIGMAS,
  NO_MORE
} remedy;

static const char *const REMEDIES[NO_MORE] = {
    [LEAKAGE] = "leakage (AQUIFER = leaky)",
    [RIVER] = "a river nearby (RIVERS)",
    [DELAYED_STORAGE] = "delayed storage (AQUIFER = unconfined or fractured)",
    [BARRIER] = "a barrier nearby (OUTLINE)",
    [WELL] = "checking the pump's start and rates, and this well's clock and casing radius",
    [OTHER_WELLS] = "leaving out the pumped wells' own readings (FINITE_WELLS = no)",
    [FIELD] = "a field that varies (VARIANCE = auto)",
    [ROUGHER_FIELD] = "a wider or rougher prior (VARIANCE, LENGTH, KERNEL)",
    [SURVEY] = "checking the wells' positions, rest levels and depths (one layer is modelled)",
    [SETTING] = "checking the boundaries, the sources and the storage",
    [SIGMAS] = "errors beyond the given sigmas (ERROR_MODEL = correlated)"};

typedef struct {
  const char *symptom;
  remedy remedies[8];
} diagnosis;

/* The logarithmic derivative tells the kinds of aquifer apart (Renard, Glenz and Mejias, 2009). */
static diagnosis diagnose(const trial *t, psc_misfit_kind failure) {
  const size_t worst = t->misfits.of[failure].worst;
  const remedy field = t->tried.uniform ? FIELD : ROUGHER_FIELD;
  if (t->design->tests == 0) return (diagnosis){"", {SETTING, field, SIGMAS, NO_MORE}};

  const rise slopes = rise_of(t, worst);
  const bool of_shape = failure == PSC_SHAPE_MISFIT || failure == PSC_SIGMA_MISFIT ||
                        is_significant(t, PSC_SHAPE_MISFIT);
  if (!of_shape || slopes.count < 3)
    return (diagnosis){"", {WELL, field, SURVEY, SIGMAS, OTHER_WELLS, NO_MORE}};

  const size_t last = slopes.count - 1;
  if (failure != PSC_SHAPE_MISFIT && failure != PSC_SIGMA_MISFIT)
    return (diagnosis){", which lies apart from its prediction",
                       {WELL, field, DELAYED_STORAGE, LEAKAGE, SURVEY, OTHER_WELLS, NO_MORE}};
  if (dips(&slopes))
    return (diagnosis){", whose drawdown pauses and then rises again",
                       {WELL, DELAYED_STORAGE, BARRIER, field, SIGMAS, OTHER_WELLS, NO_MORE}};
  if (slopes.observed[last] > slopes.predicted[last])
    return (diagnosis){", whose late drawdown rises faster than predicted",
                       {WELL, DELAYED_STORAGE, BARRIER, field, SIGMAS, OTHER_WELLS, NO_MORE}};
  return (diagnosis){", whose drawdown levels off more than predicted",
                     {WELL, LEAKAGE, DELAYED_STORAGE, RIVER, field, SIGMAS, OTHER_WELLS, NO_MORE}};
}

static bool other_wells_are_read(const trial *t) {
  for (size_t r = 0; r < t->readings->count; r++)
    if (t->readings->use[r] && !t->design->pumped[r]) return true;
  return false;
}

static bool is_new(const trial *t, remedy offer, size_t worst) {
  const char *aquifer = t->tried.aquifer;
  if (offer == WELL || offer == OTHER_WELLS)
    return t->design->pumped[worst] && (offer == WELL || other_wells_are_read(t));
  if ((offer == LEAKAGE || offer == DELAYED_STORAGE) && t->tried.uniform && t->design->open_kind)
    return false;
  if (offer == LEAKAGE) return strcmp(aquifer, psc_aquifer_names[PSC_LEAKY]) != 0;
  if (offer == DELAYED_STORAGE)
    return strcmp(aquifer, psc_aquifer_names[PSC_UNCONFINED]) != 0 &&
           strcmp(aquifer, psc_aquifer_names[PSC_FRACTURED]) != 0;
  return offer != SIGMAS || sigmas_are_all_the_error(t);
}

static psc_status tell_failure(trial *t, psc_misfit_kind failure) {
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

  const diagnosis found = diagnose(t, failure);
  PSC_TRY(psc_append(&t->text, " Do not trust the intervals. The worst is "));
  PSC_TRY(name_curve(t, measure->worst));
  PSC_TRY(psc_append(&t->text, "%s.", found.symptom));
  const char *joint = " Try ";
  for (const remedy *offer = found.remedies; *offer != NO_MORE; offer++) {
    if (!is_new(t, *offer, measure->worst)) continue;
    PSC_TRY(psc_append(&t->text, "%s%s", joint, REMEDIES[*offer]));
    joint = "; or ";
  }
  return psc_append(&t->text, ".");
}

static psc_status tell_success(trial *t, double share) {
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
  if (share > NOTABLE_SHARE && t->tried.uniform && t->design->tests > 0)
    PSC_TRY(psc_append(
        &t->text, " That is tolerated, but may be a tide, a trend, or a barrier or river near the "
                  "wells (OUTLINE, RIVERS), and those can halve or double T: look at the curves."));
  if (t->design->errors != PSC_INDEPENDENT || !t->readings->infer_sigma) return PSC_OK;
  return psc_append(&t->text, " Independent errors do not allow for it, so the intervals are too "
                              "narrow: use ERROR_MODEL = correlated.");
}

static psc_status tell_spikes(trial *t) {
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
  trial t = {readings, design, predicted, tried, .text = {.scope = scope}};
  PSC_TRY(psc_measure_misfits(scope, readings, design, predicted, &t.misfits));

  for (psc_misfit_kind kind = 0; kind < PSC_SIGMA_MISFIT; kind++)
    if (kind != PSC_LONE_MISFIT && is_significant(&t, kind))
      adequacy->share = fmax(adequacy->share, t.misfits.of[kind].size);
  const psc_misfit_kind failure = find_failure(&t);
  adequacy->adequate = failure == PSC_MISFITS;
  adequacy->tested = !adequacy->adequate || is_testable(&t);

  PSC_TRY(adequacy->adequate ? tell_success(&t, adequacy->share) : tell_failure(&t, failure));
  PSC_TRY(tell_spikes(&t));
  adequacy->verdict = t.text.text;
  return PSC_OK;
}
