/* Turns the flags that several tools share into models and posteriors. */
#include <permscope/cli/inversion.h>
#include <permscope/formats/heads.h>

#include <math.h>

const char *const psc_predictor_names[] = {"fine",   "gmsfem", "local", "vs",
                                           "frozen", "halved", NULL};

static void compare_training(psc_scope *scope, const char *path, const psc_basis *basis,
                             const psc_prior *prior) {
  double now[3];
  psc_training_of(prior, now);
  const double *then = basis->trained_on;
  bool differs = false;
  for (size_t k = 0; k < 3; k++) differs |= fabs(now[k] - then[k]) > 0.01 * then[k];
  const bool on_fields = then[1] == 0; /* of a file, and not on a prior */
  if (differs && !on_fields)
    psc_note(scope,
             "warning: %s was trained on another prior (variance %g, lengths %.3g and %.3g cells; "
             "this one has %g, "
             "%.3g and %.3g), so vs may be less accurate",
             path, then[0], then[1], then[2], now[0], now[1], now[2]);
}

psc_status psc_basis_load(psc_tool *tool, const psc_model_flags *flags, const psc_mesh *mesh,
                          const psc_prior *prior, psc_model_spec *spec) {
  const bool halved = flags->kind == PSC_HALVED;
  *spec = (psc_model_spec){.kind = halved ? PSC_FINE : (psc_model_kind)flags->kind,
                           .halvings = halved ? psc_max(flags->halvings, 1) : 0};
  if (spec->kind == PSC_FINE) {
    if (flags->basis || flags->functions)
      psc_note(tool->scope, "the %s model needs no basis; --model chooses another",
               psc_predictor_names[flags->kind]);
    return PSC_OK;
  }
  if (!flags->basis && spec->kind == PSC_VS)
    return PSC_MISUSE(tool->scope, "--model vs needs --basis, from ensemble-basis");
  if (!flags->basis && !flags->functions)
    return PSC_MISUSE(tool->scope, "--model %s needs --basis FILE or --functions N",
                      psc_model_names[spec->kind]);
  psc_basis *basis;
  size_t *types;
  PSC_NEW(tool->scope, basis, 1);
  spec->basis = basis;
  if (!flags->basis) return psc_basis_new(tool->scope, mesh, flags->functions, NULL, basis);
  PSC_TRY(psc_basis_read(tool->job, flags->basis, spec->kind == PSC_VS ? PSC_BASIS : PSC_SNAPSHOTS,
                         basis));
  if (flags->functions && flags->functions != basis->functions)
    return PSC_MISUSE(tool->scope, "--functions: %s has %zu; drop the flag", flags->basis,
                      basis->functions);
  PSC_TRY_AT(tool->scope, flags->basis, psc_basis_place(tool->scope, basis, mesh, &types));
  if (prior && spec->kind == PSC_VS) compare_training(tool->scope, flags->basis, basis, prior);
  return PSC_OK;
}

static psc_status check_correction(psc_scope *scope, const psc_correction *correction,
                                   const psc_problem *problem, const psc_model_spec *spec) {
  if (correction->kind != spec->kind)
    return PSC_FAIL(scope, "corrects the %s model; give --model %s, or drop --correction",
                    psc_model_names[correction->kind], psc_model_names[correction->kind]);
  const bool same_problem = correction->flow == psc_flow_fingerprint(problem);
  if (!same_problem || correction->mesh.x.coarse != problem->mesh.x.coarse ||
      correction->mesh.y.coarse != problem->mesh.y.coarse ||
      correction->basis != psc_basis_fingerprint(spec->basis, spec->kind == PSC_VS))
    return PSC_FAIL(scope, "fitted to another %s; run correction-fit again with the same inputs",
                    same_problem ? "basis" : "problem");
  return PSC_OK;
}

psc_status psc_model_load(psc_tool *tool, const psc_model_flags *flags, const psc_problem *problem,
                          const psc_prior *prior, psc_model_spec *spec) {
  PSC_TRY(psc_basis_load(tool, flags, &problem->mesh, prior, spec));
  const size_t most = psc_model_most_halvings(problem, spec->kind);
  if (spec->halvings > most)
    return PSC_FAIL(tool->scope,
                    "--model halved: this problem's grid can be halved %zu times, not %zu", most,
                    spec->halvings);
  if (!flags->correction) return PSC_OK;

  psc_correction *correction;
  PSC_NEW(tool->scope, correction, 1);
  PSC_TRY(psc_correction_read(tool->job, flags->correction, correction));
  PSC_TRY_AT(tool->scope, flags->correction,
             check_correction(tool->scope, correction, problem, spec));
  spec->correction = correction;
  return PSC_OK;
}

psc_status psc_check_reach(psc_scope *scope, const psc_problem *problem, const psc_parameters *at) {
  const char *warning;
  PSC_TRY(psc_boundary_warning(scope, problem, at, &warning));
  if (warning) psc_note(scope, "warning: %s (mesh-gen --pad, or PAD)", warning);
  return PSC_OK;
}

psc_status psc_data_load(psc_tool *tool, const char *path, psc_problem *problem) {
  PSC_TRY(psc_data_read(tool->job, path, problem));
  return psc_state_errors(tool->scope, problem);
}

/* Joins the problem's scalar priors to the prior, and refuses a pair that leaves the model open. */
static psc_status join_scalar_priors(psc_scope *scope, psc_inversion *inversion) {
  const psc_problem *problem = &inversion->problem;
  psc_prior *prior = &inversion->prior;
  if (problem->aquifer == PSC_ANY_AQUIFER && !prior->scalar_priors[PSC_MEAN_LOG_KAPPA].start)
    return PSC_FAIL(scope,
                    "%s: leaves the kind of aquifer open; run aquifer-fit, and give its result to "
                    "prior-gen --uniform",
                    inversion->problem_path);
  if (problem->gridless && psc_prior_offset(prior, 0) > 0)
    return PSC_FAIL(scope, "%s: made with --no-grid, so the prior must be uniform (--variance 0)",
                    inversion->problem_path);
  if (prior->scalar_priors[PSC_LOG_STORAGE_VARIANCE].count > 0 &&
      (problem->steady || !psc_is_aquifer_problem(problem)))
    return PSC_FAIL(scope,
                    "%s: has a field of storage, which needs pumping tests that are neither "
                    "--steady nor stepped by --dt",
                    inversion->prior_path);
  PSC_TRY_AT(scope, inversion->prior_path, psc_prior_adopt(scope, problem, prior));
  return PSC_OK;
}

psc_status psc_inversion_load(psc_tool *tool, psc_inversion *inversion) {
  psc_problem *problem = &inversion->problem;
  PSC_TRY(psc_problem_read(tool->job, inversion->problem_path, problem));
  PSC_TRY(psc_prior_read(tool->job, inversion->prior_path, &inversion->prior));
  PSC_TRY(
      psc_need_mesh(tool->scope, inversion->prior_path, &inversion->prior.mesh, &problem->mesh));
  if (inversion->data_path) PSC_TRY(psc_data_load(tool, inversion->data_path, problem));
  PSC_TRY(join_scalar_priors(tool->scope, inversion));
  PSC_TRY(psc_model_load(tool, &inversion->model, problem, &inversion->prior, &inversion->spec));
  PSC_TRY_AT(tool->scope, inversion->problem_path,
             psc_experiment_new(tool->scope, problem, &inversion->experiment));
  return PSC_OK;
}
