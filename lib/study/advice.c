#include "advice.h"

#include <math.h>
#include <string.h>

/* A curve's rise is read in this many stretches. Its slope dips if it falls to this share. */
enum { STRETCHES = 6 };
static const double DIP = 0.85;

static bool counts_in_curve(const psc_fit_case *t, size_t a, size_t b) {
  const psc_readings *readings = t->readings;
  return readings->use[a] && !t->misfits.wild[a] && readings->test[a] == readings->test[b] &&
         readings->point[a] == readings->point[b];
}

/* The slopes of a curve by its clock, up to its largest prediction and with that one's sign. */
typedef struct {
  size_t count;
  double observed[STRETCHES], predicted[STRETCHES];
} rise;

static rise rise_of(const psc_fit_case *t, size_t reading) {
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
  NO_MORE,
  LEAKAGE,
  DELAYED_STORAGE,
  RIVER,
  BARRIER,
  OTHER_BOUNDARIES,
  DEPTHS,
  OTHER_LAYERS,
  WEATHER,
  WELL,
  OTHER_WELLS,
  FIELD,
  ROUGHER_FIELD,
  SURVEY,
  SETTING,
  SIGMAS,
  REMEDIES
} remedy;

static const char *const WORDS[REMEDIES] = {
    [LEAKAGE] = "leakage (AQUIFER = leaky)",
    [DELAYED_STORAGE] = "delayed storage (AQUIFER = unconfined or fractured)",
    [RIVER] = "a river nearby (RIVERS, or UNMAPPED_BOUNDARY = auto)",
    [BARRIER] = "a barrier nearby (OUTLINE, or UNMAPPED_BOUNDARY = auto)",
    [OTHER_BOUNDARIES] =
        "drawing the boundaries, if there are several or they bend (OUTLINE, RIVERS)",
    [DEPTHS] = "giving the depths of the wells' screens and of the ground (THICKNESS or LAYERS)",
    [OTHER_LAYERS] = "checking the screens, and adding any aquitard that the layers lack (LAYERS)",
    [WEATHER] = "fitting the weather, tides and trends (BACKGROUND = auto)",
    [WELL] = "checking the pump's start and rates, and this well's clock and casing radius",
    [OTHER_WELLS] = "leaving out the pumped wells' own readings (FINITE_WELLS = no)",
    [FIELD] = "a field that varies (VARIANCE = auto)",
    [ROUGHER_FIELD] = "a wider or rougher prior (VARIANCE, LENGTH, KERNEL)",
    [SURVEY] = "checking the wells' positions and rest levels",
    [SETTING] = "checking the boundaries, the sources and the storage",
    [SIGMAS] = "errors beyond the given sigmas (ERROR_MODEL = correlated)"};

/* The likeliest cause comes first. */
typedef struct {
  const char *symptom;
  remedy remedies[REMEDIES];
} diagnosis;

/* The logarithmic derivative tells the kinds of aquifer apart (Renard, Glenz and Mejias, 2009). */
static diagnosis diagnose(const psc_fit_case *t, psc_misfit_kind failure) {
  const size_t worst = t->misfits.of[failure].worst;
  if (t->design->tests == 0) return (diagnosis){"", {SETTING, FIELD, ROUGHER_FIELD, SIGMAS}};

  const rise slopes = rise_of(t, worst);
  const bool of_shape = failure == PSC_SHAPE_MISFIT || failure == PSC_SIGMA_MISFIT ||
                        is_significant(t, PSC_SHAPE_MISFIT);
  if (!of_shape || slopes.count < 3)
    return (diagnosis){
        "", {WELL, DEPTHS, OTHER_LAYERS, SURVEY, FIELD, ROUGHER_FIELD, SIGMAS, OTHER_WELLS}};

  const size_t last = slopes.count - 1;
  if (failure != PSC_SHAPE_MISFIT && failure != PSC_SIGMA_MISFIT)
    return (diagnosis){", which lies apart from its prediction",
                       {WELL, DEPTHS, OTHER_LAYERS, DELAYED_STORAGE, LEAKAGE, BARRIER, SURVEY,
                        FIELD, ROUGHER_FIELD, OTHER_WELLS}};
  if (dips(&slopes))
    return (diagnosis){", whose drawdown pauses and then rises again",
                       {WELL, DELAYED_STORAGE, DEPTHS, OTHER_LAYERS, WEATHER, BARRIER, FIELD,
                        ROUGHER_FIELD, SIGMAS, OTHER_WELLS}};
  if (slopes.observed[last] > slopes.predicted[last])
    return (diagnosis){", whose late drawdown rises faster than predicted",
                       {WELL, BARRIER, OTHER_BOUNDARIES, DELAYED_STORAGE, WEATHER, DEPTHS, FIELD,
                        ROUGHER_FIELD, SIGMAS, OTHER_WELLS}};
  return (diagnosis){", whose drawdown levels off more than predicted",
                     {WELL, LEAKAGE, DELAYED_STORAGE, RIVER, DEPTHS, OTHER_LAYERS, WEATHER,
                      OTHER_BOUNDARIES, FIELD, ROUGHER_FIELD, SIGMAS, OTHER_WELLS}};
}

static bool other_wells_are_read(const psc_fit_case *t) {
  for (size_t r = 0; r < t->readings->count; r++)
    if (t->readings->use[r] && !t->design->pumped[r]) return true;
  return false;
}

static bool has_kind(const psc_fit_case *t, psc_aquifer_kind kind) {
  return strcmp(t->tried.aquifer, psc_aquifer_names[kind]) == 0 ||
         strcmp(t->tried.aquifer, psc_aquifer_names[PSC_ANY_AQUIFER]) == 0 ||
         (t->tried.uniform && t->design->open_kind);
}

/* A field can be bent to follow a boundary, the weather or a screen, and would then map what is not
 * there. One test cannot tell it from those, so they are ruled out first. */
static bool field_is_next(const psc_fit_case *t) {
  const psc_model_tried *tried = &t->tried;
  return !tried->unplaced_screens &&
         (t->design->tests != 1 || t->design->steady || (tried->boundaries && tried->background));
}

static bool is_new(const psc_fit_case *t, remedy offer, size_t worst) {
  const psc_model_tried *tried = &t->tried;
  const bool bounded = tried->boundaries && tried->uniform;
  switch (offer) {
  case WELL:
    return t->design->pumped[worst];
  case OTHER_WELLS:
    return t->design->pumped[worst] && other_wells_are_read(t);
  case LEAKAGE:
    return !has_kind(t, PSC_LEAKY);
  case DELAYED_STORAGE:
    return !has_kind(t, PSC_UNCONFINED) && !has_kind(t, PSC_FRACTURED);
  case RIVER:
  case BARRIER:
    return !bounded;
  case OTHER_BOUNDARIES:
    return bounded;
  case DEPTHS:
    return !tried->layers;
  case OTHER_LAYERS:
    return tried->layers;
  case WEATHER:
    return !tried->background;
  case FIELD:
    return tried->uniform && field_is_next(t);
  case ROUGHER_FIELD:
    return !tried->uniform && field_is_next(t);
  default:
    return offer != SIGMAS || sigmas_are_all_the_error(t);
  }
}

psc_status psc_advise(psc_fit_case *t, psc_misfit_kind failure) {
  const diagnosis found = diagnose(t, failure);
  const char *joint = " Try ";
  PSC_TRY(psc_append(&t->text, "%s.", found.symptom));
  for (const remedy *offer = found.remedies; *offer != NO_MORE; offer++) {
    if (!is_new(t, *offer, t->misfits.of[failure].worst)) continue;
    PSC_TRY(psc_append(&t->text, "%s%s", joint, WORDS[*offer]));
    joint = "; or ";
  }
  return psc_append(&t->text, ".");
}
