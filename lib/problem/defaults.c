/* The priors of an aquifer and its wells where nothing is given: wide, but physical. */
#include <permscope/problem.h>

#include <math.h>

static const double DAY = 86400;
/* Skins are centred on none. Below the floor, a well would act as one 400 times as wide. */
static const double SKIN_SD = 4, LOWEST_SKIN = -6;
/* Without readings in the well, a skin far below 0 would only let it reach out to a piezometer. */
static const double UNREAD_SKIN = 1.5, UNREAD_SKIN_SD = 2;
/* A casing is about as wide as the screen, and the largest rate loses about this many metres. */
static const double CASING_SD = 1, USUAL_LOSS = 0.3, LOSS_SD = 2.5;
/* Times the widest radius that is given. */
static const double WIDEST_CASING = 8;
/* A casing's radius is given to the millimetre, and a slug test's T moves tenfold as much as it. */
static const double GIVEN_CASING_SD = 0.02;
/* Rates that differ by less than this factor cannot tell a well loss from a skin. */
static const double STEPPED = 1.2;

/* A log-normal prior; a bound of 0 is none. */
typedef struct {
  double median, sd, least, most;
} range;

static range range_of(psc_unknown unknown, psc_aquifer_kind kind) {
  switch (unknown) {
  case PSC_MEAN_LOG_KAPPA:
    return (range){1e-3, 4, 0, 0};
  case PSC_LOG_STORAGE:
    return (range){3e-4, 3, 0, 0.5};
  case PSC_LOG_RESISTANCE:
    return kind == PSC_ANY_AQUIFER ? (range){3e4 * DAY, 3.5, DAY, 0}
                                   : (range){500 * DAY, 2.5, DAY, 0};
  case PSC_LOG_DELAYED_STORAGE:
    if (kind == PSC_ANY_AQUIFER) return (range){1e-4, 3.5, 0, 0.5};
    return kind == PSC_FRACTURED ? (range){0.003, 2, 0, 0.3} : (range){0.07, 1.3, 0, 0.5};
  case PSC_LOG_DELAY:
    return (range){3600, 2.5, 10, 0};
  case PSC_LOG_BED_CONDUCTANCE:
    return (range){1e-4, 2.5, 0, 0};
  case PSC_LOG_BARRIER_DISTANCE:
  case PSC_LOG_RIVER_DISTANCE:
  case PSC_LOG_CORNER_DISTANCE:
    return (range){300, 1.5, 0, 0};
  default:
    return (range){1, 1, 0, 0};
  }
}

psc_status psc_default_prior(psc_scope *scope, psc_unknown unknown, psc_aquifer_kind kind,
                             psc_scalar_prior *scalar) {
  const range usual = range_of(unknown, kind);
  PSC_TRY(psc_scalar_prior_new(scope, 1, log(usual.median), usual.sd, scalar));
  scalar->circular = unknown == PSC_BOUNDARY_DIRECTION;
  scalar->floored = usual.least > 0;
  scalar->capped = usual.most > 0;
  if (scalar->floored) scalar->floor = log(usual.least);
  if (scalar->capped) scalar->ceiling = log(usual.most);
  return PSC_OK;
}

/* What a well's own readings have seen of its pumping. */
typedef struct {
  bool pumped, read;
  double least_rate, most_rate; /* of those that are not 0 */
} own_record;

static psc_status find_own_records(psc_scope *scope, const psc_problem *problem,
                                   own_record *records) {
  const psc_pumping *pumping = &problem->pumping;
  bool *read;
  PSC_NEW(scope, read, problem->test_count * problem->point_count);
  for (size_t r = 0; r < problem->readings.count; r++)
    read[problem->readings.test[r] * problem->point_count + problem->readings.point[r]] |=
        problem->readings.use[r] != 0;

  for (size_t p = 0; p < pumping->count; p++) {
    own_record *record = &records[pumping->well[p]];
    const double rate = fabs(pumping->rate[p]);
    record->pumped |= rate > 0;
    if (!read[pumping->test[p] * problem->point_count + pumping->well[p]]) continue;
    record->read |= rate > 0 || (pumping->volume && pumping->volume[p] != 0);
    if (rate == 0) continue;
    record->least_rate = record->most_rate > 0 ? fmin(record->least_rate, rate) : rate;
    record->most_rate = fmax(record->most_rate, rate);
  }
  return PSC_OK;
}

/* A skin makes a casing drain for longer, which other wells feel. A study that names its kind, in
 * one layer, has no skin in a well that is not read. */
static bool delays_others(const own_record *record, size_t well, const psc_problem *problem) {
  return record->pumped && psc_casing_radius(problem, well) > 0 && !problem->steady &&
         (problem->aquifer == PSC_ANY_AQUIFER || problem->stack.count > 0);
}

static void state_well(const own_record *record, size_t well, psc_problem *problem) {
  psc_scalar_prior *skin = &problem->scalar_priors[PSC_SKIN],
                   *casing = &problem->scalar_priors[PSC_LOG_CASING_RADIUS],
                   *loss = &problem->scalar_priors[PSC_LOG_WELL_LOSS];
  if (problem->bores.skin && !isnan(problem->bores.skin[well]))
    skin->mean[well] = problem->bores.skin[well];
  else if (record->read)
    skin->sd[well] = SKIN_SD;
  else if (delays_others(record, well, problem)) {
    skin->mean[well] = UNREAD_SKIN;
    skin->sd[well] = UNREAD_SKIN_SD;
  }

  if (psc_casing_radius(problem, well) > 0) {
    casing->mean[well] = log(psc_casing_radius(problem, well));
    casing->sd[well] = record->read && !problem->steady ? GIVEN_CASING_SD : 0;
  } else if (record->read && !problem->steady) {
    casing->mean[well] = log(problem->bores.radius[well]);
    casing->sd[well] = CASING_SD;
  }

  if (loss->mean[well] == PSC_LOG_ZERO && record->most_rate > STEPPED * record->least_rate) {
    loss->mean[well] = log(USUAL_LOSS / (record->most_rate * record->most_rate));
    loss->sd[well] = LOSS_SD;
  }
}

psc_status psc_state_wells(psc_scope *scope, double well_loss, psc_problem *problem) {
  if (!problem->bores.radius) return PSC_OK;
  const size_t wells = problem->point_count;
  psc_scalar_prior *skin = &problem->scalar_priors[PSC_SKIN],
                   *casing = &problem->scalar_priors[PSC_LOG_CASING_RADIUS],
                   *loss = &problem->scalar_priors[PSC_LOG_WELL_LOSS];
  PSC_TRY(psc_scalar_prior_new(scope, wells, 0, 0, skin));
  PSC_TRY(psc_scalar_prior_new(scope, wells, PSC_LOG_ZERO, 0, casing));
  PSC_TRY(
      psc_scalar_prior_new(scope, wells, well_loss > 0 ? log(well_loss) : PSC_LOG_ZERO, 0, loss));
  casing->capped = true;
  casing->ceiling = log(WIDEST_CASING * fmax(psc_largest(wells, problem->bores.radius),
                                             problem->bores.casing_radius
                                                 ? psc_largest(wells, problem->bores.casing_radius)
                                                 : 0));
  skin->floored = true;
  skin->floor = LOWEST_SKIN;

  own_record *records;
  PSC_NEW(scope, records, wells);
  PSC_TRY(find_own_records(scope, problem, records));
  for (size_t w = 0; w < wells; w++)
    if (psc_has_radius(problem, w)) state_well(&records[w], w, problem);

  if (psc_scalar_prior_dimension(casing) == 0) *casing = (psc_scalar_prior){0};
  if (psc_scalar_prior_dimension(loss) == 0 && well_loss == 0) *loss = (psc_scalar_prior){0};
  return PSC_OK;
}
