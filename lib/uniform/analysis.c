/* Runs a trial for each kind of aquifer, side by side, and compares them. */
#include "trial.h"

#include <math.h>

typedef struct {
  psc_trial trials[PSC_AQUIFER_KINDS]; /* the confined one first, which guides the others' search */
  size_t count;
  bool confined_wanted;
} contest;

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

static psc_status enter_kinds(psc_scope *scope, const psc_problem *problem, psc_analysis_spec spec,
                              contest *c) {
  psc_experiment *plain, *full = NULL;
  PSC_TRY(experiment_new(scope, problem, true, &plain));
  if (!spec.quick) PSC_TRY(experiment_new(scope, problem, false, &full));

  const bool all = spec.all_kinds || spec.kind == PSC_ANY_AQUIFER;
  c->confined_wanted = all || spec.kind == PSC_CONFINED;
  for (size_t kind = 0; kind < PSC_AQUIFER_KINDS; kind++)
    if (all || kind == spec.kind || kind == PSC_CONFINED)
      PSC_TRY(
          psc_trial_new(scope, plain, full, (psc_aquifer_kind)kind, spec, &c->trials[c->count++]));
  return PSC_OK;
}

static psc_status prepare(psc_scope *scope, const void *job, void **worker) {
  (void)scope;
  *worker = *(contest *const *)job;
  return PSC_OK;
}

/* The dearest kinds come last in the list, and so are taken first. */
static void run(void *worker, size_t item) {
  contest *c = worker;
  psc_trial *trial = &c->trials[c->count - 1 - item];
  if (trial != c->trials) psc_trial_search(trial, c->trials);
  if (trial != c->trials || c->confined_wanted) psc_trial_weigh(trial);
}

static const psc_work WEIGH = {prepare, run};

static psc_status keep_draws(psc_scope *scope, const psc_trial *trial, size_t draws,
                             psc_uniform_fit *fit) {
  const psc_landscape *full = &trial->full;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &fit->scalar_priors[u];
    if (scalar->count == 0) continue;
    PSC_NEW(scope, fit->draws[u], draws * scalar->count);
    for (size_t d = 0; d < draws; d++)
      psc_scalar_prior_forward(scalar,
                               trial->latents + d * trial->draws / draws * full->dimension +
                                   psc_prior_offset(&full->prior, u),
                               fit->draws[u] + d * scalar->count);
  }
  return PSC_OK;
}

static double rms_residual(const psc_readings *readings, const double *predicted) {
  double squares = 0, count = 0;
  for (size_t r = 0; r < readings->count; r++) {
    if (!readings->use[r]) continue;
    squares += pow(predicted[r] - readings->observed[r], 2);
    count++;
  }
  return sqrt(squares / fmax(count, 1));
}

static void keep_plain(const psc_problem *problem, const psc_landscape *plain,
                       psc_uniform_fit *fit) {
  const psc_parameters *at = &plain->posterior->parameters.at;
  psc_energy(plain->posterior, plain->peaks->centre);
  fit->plain.transmissivity = exp(*at->values[PSC_MEAN_LOG_KAPPA]);
  fit->plain.storage = exp(psc_log_storage_of(problem, at));
  fit->plain.rms = rms_residual(&problem->readings, plain->posterior->predicted);
}

static psc_status keep_fit(psc_scope *scope, const psc_problem *problem, const psc_trial *trial,
                           size_t draws, psc_uniform_fit *fit) {
  const psc_landscape *result = psc_trial_result(trial);
  psc_posterior *posterior = result->posterior;
  psc_energy(posterior, result->peaks->centre);
  *fit = (psc_uniform_fit){.kind = trial->kind,
                           .log_evidence = trial->log_evidence,
                           .rms = rms_residual(&problem->readings, posterior->predicted),
                           .verdict = ""};
  fit->predicted = posterior->predicted;
  keep_plain(problem, &trial->plain, fit);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    fit->scalar_priors[u] = result->prior.scalar_priors[u];
    fit->scalar_priors[u].start = posterior->parameters.at.values[u];
  }
  return draws > 0 ? keep_draws(scope, trial, draws, fit) : PSC_OK;
}

psc_status psc_analyse(psc_scope *scope, const psc_problem *problem, psc_analysis_spec spec,
                       psc_analysis *analysis) {
  contest *c;
  psc_team team;
  PSC_NEW(scope, c, 1);
  PSC_TRY(enter_kinds(scope, problem, spec, c));
  psc_trial_search(c->trials, c->trials);
  PSC_TRY(psc_team_new(scope, &WEIGH, &c, c->count, &team));
  psc_team_run(&team, c->count);

  *analysis = (psc_analysis){
      .readings = problem->readings.count, .draws = c->trials->draws, .text = "", .warning = ""};
  for (const psc_trial *trial = c->trials + !c->confined_wanted; trial < c->trials + c->count;
       trial++) {
    if (!isfinite(trial->log_evidence))
      return PSC_FAIL(scope,
                      "no uniform %s aquifer can be solved for these readings; check the units",
                      psc_aquifer_names[trial->kind]);
    PSC_TRY(keep_fit(scope, problem, trial, analysis->draws, &analysis->fits[analysis->count++]));
  }
  return psc_analysis_compare(scope, problem, spec, analysis);
}

psc_parameters psc_fit_draw(const psc_uniform_fit *fit, size_t draw) {
  psc_parameters at = {0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (fit->draws[u]) at.values[u] = fit->draws[u] + draw * fit->scalar_priors[u].count;
  return at;
}

void psc_analysis_inform(const psc_analysis *analysis, psc_prior *prior) {
  const psc_uniform_fit *best = &analysis->fits[analysis->best];
  prior->aquifer = best->kind;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    psc_scalar_prior *scalar = &prior->scalar_priors[u];
    if (scalar->count == 0)
      *scalar = best->scalar_priors[u];
    else if (scalar->count == best->scalar_priors[u].count)
      scalar->start = best->scalar_priors[u].start;
  }
}
