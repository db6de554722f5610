#include <permscope/cli.h>
#include <permscope/formats/heads.h>

#include <math.h>

static const psc_about ABOUT = {
    "correction-fit", "fit a linear model of a multiscale model's error",
    "Takes the difference between the fine model and --model at the posterior's mode, and its "
    "slope "
    "along the prior's leading modes. Given as --correction with the same model, it brings that "
    "model's posterior close to the fine one. Each mode costs one solve of both models.",
    "correction-fit --problem problem.nc --prior prior.nc --model vs --basis basis.nc \\\n"
    "    -o correction.nc"};

static psc_status move_to_mode(psc_scope *scope, const psc_inversion *inversion, size_t seed,
                               psc_prior_map *centre) {
  psc_posterior *fine;
  psc_mode mode;
  PSC_TRY(psc_posterior_new(scope, &inversion->experiment, &inversion->prior,
                            (psc_model_spec){.kind = PSC_FINE}, &fine));
  /* A level set has no edges at the prior's centre, so its search starts at random. */
  PSC_TRY(psc_mode_find(scope, fine, seed, inversion->prior.facies > 0, &mode));
  psc_prior_forward(centre, mode.metric.centre);
  return PSC_OK;
}

/* Moves a running mean toward one more draw, unless that is NULL. */
static void blend(size_t count, double share, const double *draw, double *mean) {
  for (size_t k = 0; draw && k < count; k++) mean[k] += share * (draw[k] - mean[k]);
}

/* What the draws do not hold stays where the prior starts it. */
static psc_status move_to_mean(psc_tool *tool, const psc_inversion *inversion, const char *path,
                               psc_prior_map *centre) {
  const psc_problem *problem = &inversion->problem;
  const size_t cells = psc_mesh_cells(&problem->mesh);
  psc_field_set set;
  psc_parameters draw;
  double *latent;
  PSC_TRY(psc_field_set_open(tool->job, path, &problem->mesh, &set));
  PSC_TRY(psc_prior_gradient_new(tool->scope, centre, &draw));
  PSC_NEW(tool->scope, latent, psc_prior_dimension(&inversion->prior));
  psc_prior_start(&inversion->prior, latent);
  psc_prior_forward(centre, latent);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (set.widths[u] != inversion->prior.scalar_priors[u].count) draw.values[u] = NULL;

  for (size_t k = 0; k < set.count; k++) {
    const double share = 1 / (double)(k + 1);
    PSC_TRY(psc_field_set_read(&set, k, problem, &draw));
    blend(cells, share, draw.log_kappa, centre->at.log_kappa);
    if (set.has_storage_field) blend(cells, share, draw.storage_field, centre->at.storage_field);
    for (size_t u = 0; u < PSC_UNKNOWNS; u++)
      blend(set.widths[u], share, draw.values[u], centre->at.values[u]);
  }
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  const char *at = NULL, *output = NULL;
  size_t modes = 600, seed = 1;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      PSC_BASIS_OPTIONS(inversion.model, psc_model_names),
      {"--at", PSC_INPUT, &at, "FILE", "in place of the mode: a map, a field, or a chain's mean",
       .required = false},
      {"--modes", PSC_WHOLE, &modes, "N", "most modes of the field to take a slope along",
       .least = 1, .most = PSC_MAX_CELLS},
      PSC_SEED_OPTION(seed),
      PSC_OUTPUT_OPTION(output, "the correction to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (inversion.model.kind == PSC_FINE)
    return PSC_MISUSE(tool->scope, "the fine model has no error to correct; give --model vs, or "
                                   "another multiscale one");

  psc_prior_map centre;
  psc_correction correction;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_prior_map_new(tool->scope, &inversion.prior, &centre));
  if (!at && !inversion.problem.readings.observed)
    psc_note(tool->scope, "the problem has no measured values and there is no --data, so this is "
                          "fitted at the prior's mode");
  if (inversion.prior.facies > 0)
    psc_note(tool->scope, "warning: the error is far from linear in a field of facies, so a "
                          "correction gains little; the fine model is exact");
  PSC_TRY(at ? move_to_mean(tool, &inversion, at, &centre)
             : move_to_mode(tool->scope, &inversion, seed, &centre));
  PSC_TRY(psc_correction_fit(tool->scope, &inversion.experiment, inversion.spec, &centre, modes,
                             seed, &correction));
  PSC_TRY(psc_correction_write(tool->job, output, &correction));
  const double squares = psc_dot(correction.readings, correction.offset, correction.offset);
  printf("correction: removes an RMS error of %.3g from %s, and its slope along %zu modes\n",
         sqrt(squares / (double)correction.readings), psc_model_names[correction.kind],
         correction.modes);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
