/* docs/aquifers.md gives the reasons for the prior odds. */
#include <permscope/problem/candidates.h>
#include <permscope/problem/stack_properties.h>

#include <math.h>
#include <stdio.h>

typedef struct {
  const char *word, *phrase;
  const char *source, *layered_source;
  double odds;
  size_t count;
  psc_unknown unknowns[3];
  const char *label; /* of a setting, after its kind's word */
} row;

static const row KINDS[PSC_AQUIFER_KINDS] = {
    [PSC_CONFINED] = {"confined", "a confined aquifer", "Theis, 1935", "Hantush, 1961", 0.5, 0},
    [PSC_LEAKY] = {"leaky",
                   "a leaky aquifer",
                   "Hantush and Jacob, 1955",
                   "Hantush, 1964",
                   0.2,
                   1,
                   {PSC_LOG_RESISTANCE}},
    [PSC_UNCONFINED] = {"unconfined",
                        "an unconfined aquifer",
                        "Boulton, 1963",
                        "Neuman, 1974; Moench and others, 2001",
                        0.2,
                        2,
                        {PSC_LOG_DELAYED_STORAGE, PSC_LOG_DELAY}},
    [PSC_FRACTURED] = {"fractured",
                       "a fractured aquifer",
                       "Warren and Root, 1963",
                       "Warren and Root, 1963",
                       0.1,
                       2,
                       {PSC_LOG_DELAYED_STORAGE, PSC_LOG_DELAY}}};

static const row SETTINGS[PSC_SETTINGS] = {
    [PSC_UNBOUNDED] = {.odds = 0.6, .label = ""},
    [PSC_BESIDE_BARRIER] = {"barrier", "beside a straight barrier", "Ferris and others, 1962",
                            .odds = 0.15, .count = 2,
                            .unknowns = {PSC_LOG_BARRIER_DISTANCE, PSC_BOUNDARY_DIRECTION},
                            .label = " with a barrier"},
    [PSC_BESIDE_RIVER] = {"river", "beside a straight river", "Ferris and others, 1962",
                          .odds = 0.15, .count = 2,
                          .unknowns = {PSC_LOG_RIVER_DISTANCE, PSC_BOUNDARY_DIRECTION},
                          .label = " with a river"},
    [PSC_VARYING] = {"varying", "in ground that varies", "after Oliver, 1990", .odds = 0.3,
                     .label = " in varying ground"},
    [PSC_IN_CORNER] = {
        "corner", "between two barriers", "Ferris and others, 1962", .odds = 0.03, .count = 3,
        .unknowns = {PSC_LOG_BARRIER_DISTANCE, PSC_BOUNDARY_DIRECTION, PSC_LOG_CORNER_DISTANCE},
        .label = " with two barriers"}};

static const psc_unknown OF_KINDS[] = {PSC_LOG_RESISTANCE,     PSC_LOG_DELAYED_STORAGE,
                                       PSC_LOG_DELAY,          PSC_LOG_SPECIFIC_YIELD,
                                       PSC_LOG_DRAINAGE_DELAY, PSC_LOG_DRAINAGE_SPREAD};

/* Of ground that varies, by falling importance. Each well that is read takes as many of these as
 * keep their total under the limit. Among many wells no other candidate can pass for such ground,
 * and the errors of each series stand for it. */
static const struct {
  psc_unknown unknown;
  double sd;
} OF_RINGS[] = {{PSC_LOG_APPARENT_DISTANCE, 0.25},
                {PSC_LOG_NEAR_CONTRAST, 0.3},
                {PSC_LOG_MIDDLE_CONTRAST, 0.2},
                {PSC_LOG_FAR_CONTRAST, 0.1}};
enum { MOST_RING_UNKNOWNS = 20 };
/* Wells are a nest if they are closer than this share of their distance from the pumping. */
static const double NEST = 0.1;

psc_candidate_word psc_candidate_name(psc_candidate candidate) {
  psc_candidate_word name;
  const char *setting = SETTINGS[candidate.setting].word;
  snprintf(name.text, sizeof name.text, "%s%s%s", KINDS[candidate.kind].word, setting ? "+" : "",
           setting ? setting : "");
  return name;
}

const char *psc_setting_label(psc_setting setting) {
  return SETTINGS[setting].label;
}

psc_candidate_word psc_candidate_label(psc_candidate candidate) {
  psc_candidate_word label;
  snprintf(label.text, sizeof label.text, "%s%s", KINDS[candidate.kind].word,
           SETTINGS[candidate.setting].label);
  return label;
}

psc_status psc_candidate_describe(psc_text *text, const psc_stack *stack, psc_candidate candidate) {
  const row *kind = &KINDS[candidate.kind], *setting = &SETTINGS[candidate.setting];
  if (stack->count > 1)
    PSC_TRY(psc_append(text, "%zu layers under %s (Hemker, 1999)", stack->count,
                       candidate.kind == PSC_UNCONFINED ? "a water table"
                       : candidate.kind == PSC_LEAKY    ? "a top that leaks"
                                                        : "a closed top"));
  else if (stack->count == 1)
    PSC_TRY(psc_append(text, "%s with vertical flow (%s)", kind->phrase, kind->layered_source));
  else
    PSC_TRY(psc_append(text, "%s (%s)", kind->phrase, kind->source));
  return setting->word ? psc_append(text, ", %s (%s)", setting->phrase, setting->source) : PSC_OK;
}

double psc_candidate_odds(psc_candidate candidate) {
  return KINDS[candidate.kind].odds * SETTINGS[candidate.setting].odds;
}

/* A table of layers leaves open at most whether its top aquifer leaks. */
static bool kind_is_possible(const psc_problem *problem, psc_aquifer_kind kind) {
  if (!psc_stack_is_listed(&problem->stack) || kind == problem->aquifer) return true;
  return problem->stack.kind[0] == PSC_AQUIFER_LAYER && kind <= PSC_LEAKY;
}

/* The wells that are read: at least 1, and not counted far past the limit. */
static size_t count_read(const psc_problem *problem) {
  const psc_readings *readings = &problem->readings;
  size_t wells[MOST_RING_UNKNOWNS + 1], count = 0;
  for (size_t r = 0; r < readings->count && count <= MOST_RING_UNKNOWNS; r++) {
    size_t k = 0;
    while (k < count && wells[k] != readings->point[r]) k++;
    if (k == count && readings->use[r]) wells[count++] = readings->point[r];
  }
  return psc_max(count, 1);
}

/* Images and rings hold only in an aquifer without end. A study on a grid is compared with them
 * all the same, so that it can be told what it lacks. */
static bool setting_is_possible(const psc_problem *problem, psc_candidate candidate) {
  const psc_unmapped_boundary unmapped = problem->unmapped;
  const bool certain = unmapped == PSC_BARRIER || unmapped == PSC_RIVER;
  if (candidate.setting == PSC_UNBOUNDED) return !certain || !problem->gridless;
  if (problem->mesh.x.n > 0 && !psc_is_unbounded(problem)) return false;
  if (candidate.setting == PSC_VARYING)
    return !certain && problem->aquifer == PSC_ANY_AQUIFER && problem->stack.count == 0 &&
           count_read(problem) <= MOST_RING_UNKNOWNS;
  if (candidate.setting == PSC_IN_CORNER)
    return unmapped == PSC_ANY_BOUNDARY && candidate.kind == PSC_CONFINED &&
           problem->stack.count == 0;
  return unmapped == PSC_ANY_BOUNDARY ||
         unmapped == (candidate.setting == PSC_BESIDE_BARRIER ? PSC_BARRIER : PSC_RIVER);
}

bool psc_candidate_is_possible(const psc_problem *problem, psc_candidate candidate) {
  return kind_is_possible(problem, candidate.kind) && setting_is_possible(problem, candidate);
}

bool psc_candidate_is_allowed(const psc_problem *problem, psc_candidate candidate) {
  return psc_candidate_is_possible(problem, candidate) &&
         (problem->aquifer == PSC_ANY_AQUIFER || candidate.kind == problem->aquifer) &&
         (problem->gridless || candidate.setting == PSC_UNBOUNDED);
}

static psc_status state_row(psc_scope *scope, const row *of, psc_aquifer_kind kind,
                            psc_scalar_prior priors[PSC_UNKNOWNS]) {
  for (const psc_unknown *u = of->unknowns; u < of->unknowns + of->count; u++)
    if (priors[*u].count == 0) PSC_TRY(psc_default_prior(scope, *u, kind, &priors[*u]));
  return PSC_OK;
}

static double distance_between(const psc_problem *problem, size_t a, size_t b) {
  return hypot(problem->x[a] - problem->x[b], problem->y[a] - problem->y[b]);
}

/* To the nearest other well that is pumped; 0 if there is none. */
static double distance_to_pumping(const psc_problem *problem, size_t well) {
  double least = INFINITY;
  for (size_t p = 0; p < problem->pumping.count; p++)
    if (problem->pumping.well[p] != well)
      least = fmin(least, distance_between(problem, well, problem->pumping.well[p]));
  return isfinite(least) ? least : 0;
}

/* Wells that stand together feel the same ground. If they differ, it is by their depths. */
static void clear_nests(const psc_problem *problem, double *sd) {
  size_t wells[MOST_RING_UNKNOWNS], count = 0;
  for (size_t w = 0; w < problem->point_count && count < MOST_RING_UNKNOWNS; w++)
    if (sd[w] > 0) wells[count++] = w;
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++)
      if (distance_between(problem, wells[i], wells[j]) <
          NEST * distance_to_pumping(problem, wells[i]))
        sd[wells[i]] = sd[wells[j]] = 0;
}

/* A well that is read only while it is pumped has no distance. */
static psc_status state_rings(psc_scope *scope, const psc_problem *problem,
                              psc_scalar_prior priors[PSC_UNKNOWNS]) {
  const size_t rows = psc_min(MOST_RING_UNKNOWNS / count_read(problem), PSC_COUNT(OF_RINGS));
  const psc_readings *readings = &problem->readings;
  for (size_t k = 0; k < rows; k++) {
    psc_scalar_prior *scalar = &priors[OF_RINGS[k].unknown];
    PSC_TRY(psc_scalar_prior_new(scope, problem->point_count, 0, 0, scalar));
    for (size_t r = 0; r < readings->count; r++)
      if (readings->use[r] &&
          (k > 0 || !psc_is_pumped(problem, readings->test[r], readings->point[r])))
        scalar->sd[readings->point[r]] = OF_RINGS[k].sd;
    clear_nests(problem, scalar->sd);
  }
  return PSC_OK;
}

psc_status psc_candidate_state(psc_scope *scope, const psc_problem *problem,
                               psc_candidate candidate, psc_scalar_prior priors[PSC_UNKNOWNS]) {
  const psc_stack *stack = &problem->stack;
  if (candidate.setting == PSC_VARYING) PSC_TRY(state_rings(scope, problem, priors));
  /* Layers have a water table of their own, and leak through an aquitard on top. */
  const bool water_table = stack->count > 0 && candidate.kind == PSC_UNCONFINED;
  const bool aquitard_on_top = stack->count > 0 && stack->kind[0] == PSC_AQUITARD_LAYER;
  PSC_TRY(psc_state_layers(scope, stack, water_table, priors));
  if (candidate.kind != PSC_ANY_AQUIFER && !water_table && !aquitard_on_top)
    PSC_TRY(state_row(scope, &KINDS[candidate.kind], candidate.kind, priors));
  return state_row(scope, &SETTINGS[candidate.setting], candidate.kind, priors);
}

bool psc_is_of_kind(psc_unknown unknown) {
  for (size_t k = 0; k < PSC_COUNT(OF_KINDS); k++)
    if (OF_KINDS[k] == unknown) return true;
  return false;
}

/* Water that is released before the wells respond is ordinary storage, as far as they can tell. A
 * shorter delay would let the delayed storage take the place of S, and leave S itself unknown. */
psc_status psc_state_open_kind(psc_scope *scope, double response_time,
                               psc_scalar_prior priors[PSC_UNKNOWNS]) {
  psc_scalar_prior *delay = &priors[PSC_LOG_DELAY];
  const bool stated = delay->count > 0;
  PSC_TRY(state_row(scope, &KINDS[PSC_LEAKY], PSC_ANY_AQUIFER, priors));
  PSC_TRY(state_row(scope, &KINDS[PSC_UNCONFINED], PSC_ANY_AQUIFER, priors));
  if (stated || !(response_time > 0)) return PSC_OK;

  delay->floor = fmax(delay->floor, log(response_time));
  *delay->mean = fmax(*delay->mean, delay->floor + *delay->sd);
  return PSC_OK;
}
