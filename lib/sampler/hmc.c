/* Hamiltonian Monte Carlo (Duane, Kennedy, Pendleton and Roweth 1987). Any guide gives a reversible
 * map that keeps volume, so accepting against the target makes the draws exact. */
#include "hmc.h"

#include <math.h>

enum { MOST_STATES = 320, FEWEST_STATES = 16, MOST_STATE_ENTRIES = 2000000 };
/* Varying the step and the length breaks resonances, and short steps get out of stiff corners. */
static const double LONGEST_STEP = 1.2, SHORTEST_STEP = 0.15, LENGTH_JITTER = 0.4;

/* After so many trajectories, little is left of where they began. */
enum { MOST_LEGS = 4 };

typedef struct {
  psc_random random;
  bool warming;
  bool descending; /* far out a guide's error is large and of no account, so it is the target */
  double spread;
} occasion;

static bool evaluate_exactly(const psc_hmc *hmc, const occasion *now, psc_point point) {
  const psc_target *target = &hmc->spec.target;
  point.potential->exact = point.potential->guided;
  return now->descending ||
         target->evaluate(target->state, point.latent, &point.potential->exact, NULL);
}

static void copy_point(const psc_hmc *hmc, psc_point from, psc_point to) {
  psc_copy(psc_point_size(hmc->dimension), from.latent, to.latent);
}

static psc_course plan(const psc_hmc *hmc, size_t replica, occasion *now, bool *cut_short) {
  const double tuned = hmc->tuners[replica].step_size, most = (double)hmc->spec.most_leaps;
  const double shortening = (LONGEST_STEP - SHORTEST_STEP) * pow(psc_uniform(&now->random), 3);
  const double stretch = 1 + LENGTH_JITTER * (2 * psc_uniform(&now->random) - 1);
  const double leaps = fmax(1, round(stretch * hmc->duration / tuned));

  *cut_short = leaps > most;
  return (psc_course){.heat = hmc->heat[replica],
                      .spread = now->spread,
                      .step_size = tuned * (LONGEST_STEP - shortening),
                      .leaps = (size_t)fmin(leaps, most),
                      .most_leaps = now->warming ? 0 : hmc->spec.most_leaps};
}

/* What the target adds to the guide's energy. */
static double correction(psc_point point, double heat) {
  return heat * (point.potential->exact - point.potential->guided);
}

static psc_transition move(psc_hmc *hmc, size_t replica, occasion *now, psc_both *chance) {
  const psc_point point = psc_hmc_point(hmc, replica), end = hmc->dynamics.trial.point;
  psc_transition transition = {0};
  const psc_course course = plan(hmc, replica, now, &transition.cut_short);
  if (now->descending) point.potential->exact = point.potential->guided;
  const psc_journey journey =
      psc_dynamics_propose(&hmc->dynamics, point, course, &now->random, &transition);
  transition.step_size = course.step_size;
  transition.energy = journey.energy + correction(point, course.heat);

  *chance = (psc_both){0};
  if (isinf(journey.rise)) return transition;
  if (!evaluate_exactly(hmc, now, end)) {
    transition.failed = transition.diverged = true;
    return transition;
  }

  const double rise = journey.rise + correction(end, course.heat) - correction(point, course.heat);
  *chance = (psc_both){.exact = exp(fmin(-rise, 0)), .guided = exp(fmin(-journey.rise, 0))};
  transition.accepted = psc_uniform(&now->random) < chance->exact;
  if (transition.accepted) {
    copy_point(hmc, end, point);
    transition.energy += rise;
  }
  return transition;
}

/* The trajectories in one step: more, the dearer the target is beside one of them. */
static size_t legs_of(const psc_hmc *hmc, size_t replica) {
  const psc_coach *coach = &hmc->spec.coach;
  if (!coach->target_cost) return 1;
  const double leaps = fmax(1, hmc->duration / hmc->tuners[replica].step_size);
  return (size_t)fmin(1 + 2 * sqrt(coach->target_cost(coach->state) / leaps), MOST_LEGS);
}

/* Each leg is accepted by the guide alone. Together they are reversible for the guide, so one look
 * at the target makes them exact (surrogate transitions: Liu 2001). */
static psc_transition move_in_legs(psc_hmc *hmc, size_t replica, size_t legs, occasion *now) {
  const psc_point point = psc_hmc_point(hmc, replica),
                  reached = psc_point_in(hmc->waypoint, hmc->dimension);
  const double heat = hmc->heat[replica];
  psc_transition whole = {0};
  double first_energy = 0, last_energy = 0;
  bool moved = false;
  copy_point(hmc, point, reached);

  for (size_t k = 0; k < legs; k++) {
    psc_transition leg = {0};
    const psc_course course = plan(hmc, replica, now, &leg.cut_short);
    const psc_journey journey =
        psc_dynamics_propose(&hmc->dynamics, reached, course, &now->random, &leg);
    const bool accepted = log(psc_uniform(&now->random)) < -journey.rise;
    if (accepted) copy_point(hmc, hmc->dynamics.trial.point, reached);
    if (k == 0) first_energy = journey.energy;
    last_energy = journey.energy + (accepted ? journey.rise : 0);
    moved |= accepted;

    whole.step_size = course.step_size;
    whole.evaluations += leg.evaluations;
    whole.cut_short |= leg.cut_short;
    whole.diverged |= leg.diverged;
    whole.failed |= leg.failed;
  }

  if (moved && !evaluate_exactly(hmc, now, reached))
    whole.failed = whole.diverged = true;
  else if (moved)
    whole.accepted =
        log(psc_uniform(&now->random)) < correction(point, heat) - correction(reached, heat);
  if (whole.accepted) copy_point(hmc, reached, point);
  whole.energy = (whole.accepted ? last_energy : first_energy) + correction(point, heat);
  return whole;
}

/* Parallel tempering (Geyer 1991). Even and odd pairs take turns, which carries states along the
 * ladder faster than chance (Syed, Bouchard-Cote, Deligiannidis and Doucet 2022). */
static void exchange(psc_hmc *hmc, uint64_t index, occasion *now, psc_transition *transition) {
  for (size_t r = index % 2; r + 1 < hmc->spec.replicas; r += 2) {
    const psc_point cold = psc_hmc_point(hmc, r), hot = psc_hmc_point(hmc, r + 1);
    const double gain = cold.potential->exact - hot.potential->exact;
    const bool made = log(psc_uniform(&now->random)) < (hmc->heat[r] - hmc->heat[r + 1]) * gain;
    if (made) {
      copy_point(hmc, cold, hmc->dynamics.trial.point);
      copy_point(hmc, hot, cold);
      copy_point(hmc, hmc->dynamics.trial.point, hot);
    }

    transition->exchanges_tried++;
    transition->exchanges_made += made;
    if (now->warming) continue;
    hmc->exchanges[r].tried++;
    hmc->exchanges[r].made += made;
  }
}

static psc_transition step(psc_sampler *sampler, uint64_t index) {
  psc_hmc *hmc = sampler->state;
  const psc_schedule *schedule = &sampler->schedule;
  occasion now = {.random = psc_random_at(schedule->seed, schedule->chain, PSC_STREAM_STEP, index),
                  .warming = index < schedule->warmup,
                  .descending = psc_hmc_descending(schedule->warmup, index),
                  .spread = psc_hmc_spread(hmc, schedule->warmup, index)};

  /* The target's own replica goes last, so its transition is the one that stands. */
  psc_transition transition = {0};
  psc_both chance = {0};
  size_t evaluations = 0;
  for (size_t r = hmc->spec.replicas; r-- > 0;) {
    const size_t legs = now.warming ? 1 : legs_of(hmc, r);
    transition = legs > 1 ? move_in_legs(hmc, r, legs, &now) : move(hmc, r, &now, &chance);
    evaluations += transition.evaluations;
    /* No step size mends a surrogate's error, so tune on the guide's own energy. */
    if (now.warming) psc_tuner_update(&hmc->tuners[r], hmc->spec.acceptance - chance.guided);
  }
  transition.evaluations = evaluations;
  hmc->chances.exact += chance.exact;
  hmc->chances.guided += chance.guided;

  exchange(hmc, index, &now, &transition);
  return transition;
}

/* Spaced so that a Gaussian target would accept about a third of the exchanges. */
static void set_ladder(psc_hmc *hmc) {
  const psc_metric *metric = hmc->spec.metric;
  double informed = 0;
  for (size_t k = 0; k < metric->capacity; k++)
    informed += pow(metric->curvatures[k] / (1 + metric->curvatures[k]), 2);
  for (size_t r = 0; r < hmc->spec.replicas; r++)
    hmc->heat[r] = exp(-2 * (double)r / sqrt(fmax(informed, 2)));
}

static void keep_state(psc_hmc *hmc, psc_sampler *sampler) {
  const size_t dimension = hmc->dimension, replicas = hmc->spec.replicas;
  const psc_metric *metric = &hmc->dynamics.metric;
  psc_sampler_keep(sampler, "points", hmc->points, replicas * psc_point_size(dimension));
  psc_sampler_keep(sampler, "tuners", PSC_DOUBLES(hmc->tuners[0]) * replicas);
  psc_sampler_keep(sampler, "duration", &hmc->duration, 1);
  psc_sampler_keep(sampler, "fell_back", &hmc->misled, 1);
  psc_sampler_keep(sampler, "chances", PSC_DOUBLES(hmc->chances));
  psc_sampler_keep(sampler, "centre", metric->centre, dimension);

  psc_sampler_keep_elastic(sampler, "curvatures", metric->curvatures, metric->capacity);
  psc_sampler_keep_elastic(sampler, "directions", metric->directions, metric->capacity * dimension);
  psc_sampler_keep_elastic(sampler, "states", hmc->states, hmc->state_capacity * dimension);
  psc_sampler_keep_elastic(sampler, "state_count", &hmc->state_count, 1);
  psc_sampler_keep_elastic(sampler, "witnesses", hmc->witnesses, PSC_WITNESSES * dimension);
  psc_sampler_keep_elastic(sampler, "moved", &hmc->moved, 1);
  psc_sampler_keep_elastic(sampler, "exchanges", PSC_DOUBLES(hmc->exchanges[0]) * PSC_MAX_REPLICAS);
}

static const psc_sampler_ops HMC = {psc_hmc_start, step, psc_hmc_adapt, psc_hmc_resume};

psc_status psc_hmc_new(psc_scope *scope, psc_hmc_spec spec, psc_schedule schedule,
                       psc_sampler *sampler) {
  const size_t dimension = spec.target.dimension;
  psc_hmc *hmc;
  PSC_NEW(scope, hmc, 1);
  hmc->spec = spec;
  hmc->dimension = dimension;
  hmc->state_capacity =
      psc_max(FEWEST_STATES, psc_min(MOST_STATES, MOST_STATE_ENTRIES / dimension));
  PSC_NEW(scope, hmc->points, spec.replicas * psc_point_size(dimension));
  PSC_NEW(scope, hmc->waypoint, psc_point_size(dimension));
  PSC_NEW(scope, hmc->witnesses, PSC_WITNESSES * dimension);
  PSC_NEW(scope, hmc->states, hmc->state_capacity * dimension);
  PSC_TRY(psc_dynamics_new(scope, spec.guide, spec.metric, &hmc->dynamics));
  set_ladder(hmc);

  *sampler = (psc_sampler){.ops = &HMC,
                           .state = hmc,
                           .schedule = schedule,
                           .position = hmc->points,
                           .hamiltonian = true,
                           .tempered = spec.replicas > 1};
  keep_state(hmc, sampler);
  return PSC_OK;
}

psc_hmc_outcome psc_hmc_outcome_of(const psc_sampler *sampler) {
  const psc_hmc *hmc = sampler->state;
  psc_hmc_outcome outcome = {.misled = hmc->misled != 0, .duration = hmc->duration};
  for (size_t r = 0; r + 1 < hmc->spec.replicas; r++)
    outcome.exchange_rates[r] = hmc->exchanges[r].made / fmax(hmc->exchanges[r].tried, 1);
  return outcome;
}
