/* Sets up the candidates that a problem calls for, has them weighed, and keeps what was found. */
#include "weighing.h"

#include <permscope/study/adequacy.h>

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* Effort shrinks where an evaluation costs more than this many operations. */
static const double CHEAP = 4e5;
/* What the misfit of one reading costs, as measured under correlated errors. */
static const double READING_COST = 1000;
enum { KEPT_DRAWS = 1000 };

/* An unbounded aquifer needs no grid: one cell around the wells holds its value. */
static psc_status drop_grid(psc_scope *scope, psc_problem *problem) {
  psc_axis *axes[] = {&problem->mesh.x, &problem->mesh.y};
  const double *positions[] = {problem->x, problem->y};
  for (size_t d = 0; d < 2; d++) {
    const double reach = 2 * psc_largest(problem->point_count, positions[d]) + 1;
    PSC_TRY(psc_axis_new(scope, 1, -reach, reach, (size_t[]){0, 0}, 1, axes[d]));
  }
  problem->gridless = true;
  problem->rivers = problem->outline = (psc_lines){0};
  problem->scalar_priors[PSC_LOG_BED_CONDUCTANCE] = (psc_scalar_prior){0};
  return psc_mesh_finish(scope, &problem->mesh);
}

static psc_status experiment_new(psc_scope *scope, const psc_problem *given, bool plain,
                                 psc_experiment **experiment) {
  psc_problem *problem;
  PSC_NEW(scope, problem, 1);
  PSC_NEW(scope, *experiment, 1);
  *problem = *given;
  problem->dt = 0;
  if (problem->tolerance == 0) problem->tolerance = 1e-4;
  if (given->mesh.x.n == 0 || psc_is_unbounded(given)) PSC_TRY(drop_grid(scope, problem));

  psc_readings *readings = &problem->readings;
  if (!readings->sigma) {
    PSC_NEW(scope, readings->sigma, readings->count);
    for (size_t r = 0; r < readings->count; r++) readings->sigma[r] = 1;
    readings->infer_sigma = true;
  }
  if (plain) {
    readings->infer_sigma = true;
    problem->errors = PSC_INDEPENDENT;
  }
  PSC_TRY(psc_state_errors(scope, problem));
  return psc_experiment_new(scope, problem, *experiment);
}

static psc_status state_unless(psc_scope *scope, psc_unknown unknown, psc_scalar_prior given,
                               psc_prior *prior) {
  psc_scalar_prior *scalar = &prior->scalar_priors[unknown];
  if (given.count > 0) *scalar = given;
  return scalar->count > 0 ? PSC_OK : psc_default_prior(scope, unknown, prior->aquifer, scalar);
}

/* What the problem states of its own kind holds for that kind alone. */
static psc_status state_prior(psc_scope *scope, const psc_problem *problem, psc_candidate candidate,
                              const psc_analysis_spec *spec, psc_prior *prior) {
  const bool other_kind = problem->aquifer != PSC_ANY_AQUIFER && candidate.kind != problem->aquifer;
  *prior = (psc_prior){.mesh = problem->mesh, .length = {1, 1}, .aquifer = candidate.kind};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (!other_kind || !psc_is_of_kind(u)) prior->scalar_priors[u] = problem->scalar_priors[u];
  PSC_TRY(psc_candidate_state(scope, problem, candidate, prior->scalar_priors));
  PSC_TRY(state_unless(scope, PSC_MEAN_LOG_KAPPA, spec->mean, prior));
  if (!spec->known_storage) PSC_TRY(state_unless(scope, PSC_LOG_STORAGE, spec->log_storage, prior));

  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (problem->scalar_priors[u].count > 0 && prior->scalar_priors[u].count == 0)
      PSC_TRY(
          psc_scalar_prior_new(scope, 1, psc_unknown_table[u].absent, 0, &prior->scalar_priors[u]));
  return PSC_OK;
}

static psc_status search_new(psc_scope *scope, const psc_experiment *experiment,
                             psc_candidate candidate, const psc_analysis_spec *spec,
                             psc_search *search) {
  PSC_TRY(state_prior(scope, experiment->problem, candidate, spec, &search->prior));
  return psc_search_prepare(scope, experiment, search);
}

static bool is_wanted(const psc_problem *problem, const psc_analysis_spec *spec,
                      psc_candidate candidate) {
  const bool any_kind = spec->all_kinds || spec->kind == PSC_ANY_AQUIFER;
  return psc_candidate_is_possible(problem, candidate) &&
         (any_kind || candidate.kind == spec->kind) &&
         (!spec->quick || candidate.setting == PSC_UNBOUNDED);
}

static psc_status list_candidates(psc_scope *scope, psc_problem problem,
                                  const psc_analysis_spec *spec, psc_weighing *weighing) {
  psc_experiment *plain, *full = NULL;
  if (spec->quick) problem.unmapped = PSC_NO_BOUNDARY;
  PSC_TRY(experiment_new(scope, &problem, true, &plain));
  if (!spec->quick) PSC_TRY(experiment_new(scope, &problem, false, &full));

  weighing->quick = spec->quick;
  /* Only fields need a grid where nothing bounds the aquifer. */
  weighing->rough = !problem.gridless && psc_is_unbounded(&problem);
  for (size_t number = 0; number < PSC_CANDIDATES; number++) {
    const psc_candidate candidate = psc_candidate_of(number);
    if (!is_wanted(&problem, spec, candidate)) continue;
    psc_weighed *w = &weighing->each[weighing->count++];
    w->candidate = candidate;
    w->allowed = psc_candidate_is_allowed(&problem, candidate);
    w->random = psc_random_at(spec->seed, number, PSC_STREAM_FIT, 0);
    PSC_TRY(search_new(scope, plain, candidate, spec, &w->plain));
    if (full) PSC_TRY(search_new(scope, full, candidate, spec, &w->full));
    const double cost = psc_model_cost(w->plain.posterior->model) +
                        (full ? READING_COST * (double)problem.readings.count : 0);
    w->effort = sqrt(fmin(1, CHEAP / cost)) / (full ? 1 : 2);
  }
  return PSC_OK;
}

static psc_status keep_draws(psc_scope *scope, const psc_weighed *w, psc_uniform_fit *fit) {
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &fit->scalar_priors[u];
    if (scalar->count == 0) continue;
    const double *latents = w->drawn.draws + psc_prior_offset(&w->full.prior, u);
    PSC_NEW(scope, fit->draws[u], KEPT_DRAWS * scalar->count);
    for (size_t d = 0; d < KEPT_DRAWS; d++)
      psc_scalar_prior_forward(scalar,
                               latents + d * w->drawn.count / KEPT_DRAWS * w->full.dimension,
                               fit->draws[u] + d * scalar->count);
  }
  fit->proposal = w->proposal;
  return PSC_OK;
}

/* Leaves the posterior at its best mode, and returns the RMS residual there. */
static double go_to_mode(const psc_search *search) {
  const psc_readings *readings = &search->posterior->experiment->problem->readings;
  double squares = 0, count = 0;
  psc_posterior_evaluate(search->posterior, search->modes->centre, NULL);
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    squares += pow(search->posterior->predicted[r] - readings->observed[r], 2);
    count++;
  }
  return sqrt(squares / fmax(count, 1));
}

static void keep_modes(const psc_problem *problem, const psc_search *plain, const psc_search *own,
                       psc_uniform_fit *fit) {
  const psc_parameters *at = &plain->posterior->parameters.at;
  fit->plain.rms = go_to_mode(plain);
  fit->plain.transmissivity = exp(*at->values[PSC_MEAN_LOG_KAPPA]);
  fit->plain.storage = exp(psc_log_storage_of(problem, at));
  fit->rms = go_to_mode(own);
  fit->predicted = own->posterior->predicted;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    double *mode = own->posterior->parameters.at.values[u];
    if (!psc_has_value(u, mode)) continue;
    fit->scalar_priors[u] = own->prior.scalar_priors[u];
    fit->scalar_priors[u].start = mode;
    fit->plain.values[u] = at->values[u];
  }
}

static psc_status keep_fit(psc_scope *scope, const psc_problem *problem, const psc_weighed *w,
                           const psc_design *design, psc_uniform_fit *fit) {
  *fit = (psc_uniform_fit){.kind = w->candidate.kind,
                           .setting = w->candidate.setting,
                           .allowed = w->allowed,
                           .log_evidence = w->log_evidence,
                           .verdict = ""};
  keep_modes(problem, &w->plain, design ? &w->full : &w->plain, fit);
  if (!design) return PSC_OK;

  psc_adequacy adequacy;
  psc_readings readings = problem->readings;
  double *background;
  const psc_model_tried tried = {.aquifer = psc_aquifer_names[fit->kind],
                                 .uniform = true,
                                 .layers = problem->stack.count > 0,
                                 .unplaced_screens = problem->stack.unplaced,
                                 .boundaries = problem->unmapped == PSC_ANY_BOUNDARY,
                                 .background = readings.background.probability != NULL};
  PSC_NEW(scope, background, readings.count);
  psc_background_left(&w->full.posterior->likelihood, NULL, background, NULL);
  PSC_TRY(psc_take_off(scope, background, &readings));
  PSC_TRY(psc_judge_fit(scope, &readings, design, fit->predicted, tried, &adequacy));
  fit->adequate = adequacy.adequate;
  fit->tested = adequacy.tested;
  fit->verdict = adequacy.verdict;
  return keep_draws(scope, w, fit);
}

static void compare(psc_analysis *analysis) {
  double shares[PSC_CANDIDATES];
  psc_analysis_shares(analysis, psc_allowed_fits(analysis), shares);
  analysis->best = gsl_stats_max_index(shares, 1, analysis->count);
  psc_analysis_shares(analysis, ~0U, shares);
  for (size_t k = 0; k < analysis->count; k++) analysis->fits[k].probability = shares[k];
}

psc_status psc_analyse(psc_scope *scope, const psc_problem *problem, psc_analysis_spec spec,
                       psc_analysis *analysis) {
  psc_weighing *weighing;
  psc_design design;
  PSC_NEW(scope, weighing, 1);
  PSC_TRY(list_candidates(scope, *problem, &spec, weighing));
  PSC_TRY(psc_weigh(scope, weighing));
  if (!spec.quick) PSC_TRY(psc_design_of(scope, problem, &design));

  *analysis =
      (psc_analysis){.readings = problem->readings.count,
                     .draws = spec.quick ? 0 : KEPT_DRAWS,
                     .open_kind = problem->aquifer == PSC_ANY_AQUIFER && problem->stack.count == 0,
                     .text = "",
                     .warning = ""};
  for (const psc_weighed *w = weighing->each; w < weighing->each + weighing->count; w++)
    if (w->plain.count > 0 && (spec.quick || w->drawn.count > 0))
      PSC_TRY(keep_fit(scope, problem, w, spec.quick ? NULL : &design,
                       &analysis->fits[analysis->count++]));
  if (psc_allowed_fits(analysis) == 0)
    return PSC_FAIL(scope, "no uniform aquifer can be solved for these readings; check the units");
  compare(analysis);

  double signal;
  PSC_TRY(psc_signal_size(scope, problem, &signal));
  return psc_response_time(scope, problem, signal, &analysis->response_time);
}
