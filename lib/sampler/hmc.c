/* Hamiltonian Monte Carlo (Duane, Kennedy, Pendleton and Roweth 1987). Any guide gives a reversible
 * map that keeps volume, so accepting against the target makes the draws exact. */
#include "hmc_state.h"

#include <math.h>

const psc_hmc_tuning psc_hmc_defaults = {.step_jitter = 0.15,
                                         .length_jitter = 0.4,
                                         .window_spacing = 12,
                                         .widest_window = 4,
                                         .most_trajectories = 4,
                                         .unstable = 20,
                                         .check_every = 4,
                                         .divergent = 1000,
                                         .refinement = 2,
                                         .most_refinements = 5,
                                         .first_step = 0.1,
                                         .wall_step = 0.3,
                                         .start_spread = 1.5,
                                         .near_spread = 0.1,
                                         .final_buffer = 0.25,
                                         .window_start = 0.4,
                                         .longest_initial_buffer = 20,
                                         .fewest_states = 12,
                                         .most_states = 320,
                                         .most_entries = 2000000,
                                         .least_room = 16,
                                         .worst_guidance = 0.55,
                                         .turn = 2,
                                         .longest_duration = 12,
                                         .harmless = 0.03,
                                         .most_harmless = 1};

typedef struct {
  psc_random random;
  bool warming;
  bool descending; /* far out a guide's error is large and of no account, so it is the target */
  bool misguided;  /* the guide is poor and none is better, so only short ways are accepted */
  double spread;
} step_settings;

static bool evaluate_exactly(const psc_hmc *hmc, const step_settings *now, psc_point point) {
  const psc_target *target = &hmc->spec.target;
  point.potential->exact = point.potential->guided;
  return now->descending ||
         target->evaluate(target->state, point.latent, &point.potential->exact, NULL);
}

static void copy_point(const psc_hmc *hmc, psc_point from, psc_point to) {
  psc_copy(psc_point_size(hmc->dimension), from.latent, to.latent);
}

static double jittered(double value, double share, psc_random *random) {
  return value * (1 + share * (2 * psc_uniform(random) - 1));
}

static psc_trajectory draw_settings(const psc_hmc *hmc, size_t replica, step_settings *now,
                                    bool *cut_short) {
  const psc_hmc_tuning *tuning = hmc->tuning;
  const double tuned = hmc->tuners[replica].step_size, most = (double)hmc->spec.most_steps;
  const double step_size = jittered(tuned, tuning->step_jitter, &now->random);
  const double reach = now->misguided ? pow(psc_uniform(&now->random), 2) : 1;
  const double wanted =
      fmax(1, round(jittered(reach * hmc->duration, tuning->length_jitter, &now->random) / tuned));
  const size_t steps = (size_t)fmin(wanted, most);

  *cut_short = wanted > most;
  return (psc_trajectory){.beta = hmc->beta[replica],
                          .spread = now->spread,
                          .step_size = step_size,
                          .steps = steps,
                          .window =
                              psc_min(1 + steps / tuning->window_spacing, tuning->widest_window),
                          .most_steps = now->descending ? 0 : hmc->spec.most_steps};
}

/* What the target adds to the guide's energy. */
static double correction(psc_point point, double beta) {
  return beta * (point.potential->exact - point.potential->guided);
}

static psc_transition move(psc_hmc *hmc, size_t replica, step_settings *now, psc_both *chance) {
  const psc_point point = psc_hmc_point(hmc, replica), end = hmc->dynamics.trial.point;
  psc_transition transition = {0};
  const psc_trajectory trajectory = draw_settings(hmc, replica, now, &transition.cut_short);
  if (now->descending) point.potential->exact = point.potential->guided;
  const psc_trajectory_result result =
      psc_dynamics_propose(&hmc->dynamics, point, trajectory, &now->random, &transition);
  transition.step_size = trajectory.step_size;
  transition.energy = result.energy + correction(point, trajectory.beta);

  *chance = (psc_both){0};
  if (isinf(result.rise)) return transition;
  if (!evaluate_exactly(hmc, now, end)) {
    transition.failed = transition.diverged = true;
    return transition;
  }

  const double rise =
      result.rise + correction(end, trajectory.beta) - correction(point, trajectory.beta);
  *chance = (psc_both){.exact = exp(fmin(-rise, 0)), .guided = exp(fmin(-result.rise, 0))};
  transition.accepted = psc_uniform(&now->random) < chance->exact;
  /* A retry costs several trajectories, so the tuner counts it as a rejection. */
  if (result.retried) *chance = (psc_both){0};
  if (transition.accepted) {
    copy_point(hmc, end, point);
    transition.energy = hmc->dynamics.trial.energy + correction(end, trajectory.beta);
  }
  return transition;
}

/* The trajectories in one step: more, the dearer the target is beside one of them. */
static size_t trajectories_of(const psc_hmc *hmc, size_t replica) {
  const psc_adaptation *adaptation = &hmc->spec.adaptation;
  if (!adaptation->target_cost) return 1;
  const double steps = fmax(1, hmc->duration / hmc->tuners[replica].step_size);
  return (size_t)fmin(1 + 2 * sqrt(adaptation->target_cost(adaptation->state) / steps),
                      (double)hmc->tuning->most_trajectories);
}

/* Each trajectory is accepted by the guide alone. Together they are reversible for the guide, so
 * one look at the target makes them exact (surrogate transitions: Liu 2001). */
static psc_transition move_in_series(psc_hmc *hmc, size_t replica, size_t trajectories,
                                     step_settings *now) {
  const psc_point point = psc_hmc_point(hmc, replica),
                  reached = psc_point_in(hmc->waypoint, hmc->dimension);
  const double beta = hmc->beta[replica];
  psc_transition whole = {0};
  double first_energy = 0, last_energy = 0;
  bool moved = false;
  copy_point(hmc, point, reached);

  for (size_t k = 0; k < trajectories; k++) {
    psc_transition part = {0};
    const psc_trajectory trajectory = draw_settings(hmc, replica, now, &part.cut_short);
    const psc_trajectory_result result =
        psc_dynamics_propose(&hmc->dynamics, reached, trajectory, &now->random, &part);
    const bool accepted = log(psc_uniform(&now->random)) < -result.rise;
    if (accepted) copy_point(hmc, hmc->dynamics.trial.point, reached);
    if (k == 0) first_energy = result.energy;
    last_energy = accepted ? hmc->dynamics.trial.energy : result.energy;
    moved |= accepted;

    whole.step_size = trajectory.step_size;
    whole.evaluations += part.evaluations;
    whole.cut_short |= part.cut_short;
    whole.diverged |= part.diverged;
    whole.failed |= part.failed;
  }

  if (moved && !evaluate_exactly(hmc, now, reached))
    whole.failed = whole.diverged = true;
  else if (moved)
    whole.accepted =
        log(psc_uniform(&now->random)) < correction(point, beta) - correction(reached, beta);
  if (whole.accepted) copy_point(hmc, reached, point);
  whole.energy = (whole.accepted ? last_energy : first_energy) + correction(point, beta);
  return whole;
}

/* Parallel tempering (Geyer 1991). Even and odd pairs take turns, which carries states along the
 * ladder faster than chance (Syed, Bouchard-Cote, Deligiannidis and Doucet 2022). */
static void exchange(psc_hmc *hmc, uint64_t index, step_settings *now, psc_transition *transition) {
  for (size_t r = index % 2; r + 1 < hmc->spec.replicas; r += 2) {
    const psc_point cold = psc_hmc_point(hmc, r), hot = psc_hmc_point(hmc, r + 1);
    const double gain = cold.potential->exact - hot.potential->exact;
    const bool made = log(psc_uniform(&now->random)) < (hmc->beta[r] - hmc->beta[r + 1]) * gain;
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
  step_settings now = {.random =
                           psc_random_at(schedule->seed, schedule->chain, PSC_STREAM_STEP, index),
                       .warming = index < schedule->warmup,
                       .descending = index < hmc->warmup.initial_buffer,
                       .misguided = index >= schedule->warmup && psc_hmc_guide_fails(hmc),
                       .spread = psc_hmc_spread(hmc, index)};

  /* The target's own replica goes last, so its transition is the one that stands. */
  psc_transition transition = {0};
  psc_both chance = {0};
  size_t evaluations = 0;
  for (size_t r = hmc->spec.replicas; r-- > 0;) {
    const size_t trajectories = now.warming || now.misguided ? 1 : trajectories_of(hmc, r);
    transition =
        trajectories > 1 ? move_in_series(hmc, r, trajectories, &now) : move(hmc, r, &now, &chance);
    evaluations += transition.evaluations;
    /* No step size mends a surrogate's error, so tune on the guide's own energy. */
    if (now.warming) psc_tuner_update(&hmc->tuners[r], hmc->spec.acceptance - chance.guided);
  }
  transition.evaluations = evaluations;
  if (now.warming) {
    hmc->chances.exact += chance.exact;
    hmc->chances.guided += chance.guided;
  }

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
    hmc->beta[r] = exp(-2 * (double)r / sqrt(fmax(informed, 2)));
}

static void keep_state(psc_hmc *hmc, psc_sampler *sampler) {
  const size_t dimension = hmc->dimension, replicas = hmc->spec.replicas;
  const psc_metric *metric = &hmc->dynamics.metric;
  /* Released checkpoints fix these names. */
  psc_sampler_keep(sampler, "points", hmc->points, replicas * psc_point_size(dimension));
  psc_sampler_keep(sampler, "tuners", PSC_DOUBLES(hmc->tuners[0]) * replicas);
  psc_sampler_keep(sampler, "duration", &hmc->duration, 1);
  psc_sampler_keep(sampler, "fell_back", &hmc->guide_failures, 1);
  psc_sampler_keep(sampler, "chances", PSC_DOUBLES(hmc->chances));
  psc_sampler_keep(sampler, "centre", metric->centre, dimension);

  psc_sampler_keep_elastic(sampler, "curvatures", metric->curvatures, metric->capacity);
  psc_sampler_keep_elastic(sampler, "directions", metric->directions, metric->capacity * dimension);
  psc_sampler_keep_elastic(sampler, "states", hmc->states, hmc->state_capacity * dimension);
  psc_sampler_keep_elastic(sampler, "state_count", &hmc->state_count, 1);
  psc_sampler_keep_elastic(sampler, "witnesses", hmc->test_points, PSC_TEST_POINTS * dimension);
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
  hmc->tuning = spec.tuning ? spec.tuning : &psc_hmc_defaults;
  hmc->warmup = psc_warmup_schedule_of(schedule.warmup, hmc->tuning);
  hmc->dimension = dimension;
  hmc->state_capacity =
      psc_max(hmc->tuning->least_room,
              psc_min(hmc->tuning->most_states, hmc->tuning->most_entries / dimension));
  PSC_NEW(scope, hmc->points, spec.replicas * psc_point_size(dimension));
  PSC_NEW(scope, hmc->waypoint, psc_point_size(dimension));
  PSC_NEW(scope, hmc->test_points, PSC_TEST_POINTS * dimension);
  PSC_NEW(scope, hmc->states, hmc->state_capacity * dimension);
  PSC_TRY(psc_dynamics_new(scope, &spec, hmc->tuning, &hmc->dynamics));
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
  psc_hmc_outcome outcome = {.guide_failed = hmc->guide_failures != 0, .duration = hmc->duration};
  for (size_t r = 0; r + 1 < hmc->spec.replicas; r++)
    outcome.exchange_rates[r] = hmc->exchanges[r].made / fmax(hmc->exchanges[r].tried, 1);
  return outcome;
}
