#include <permscope/cli.h>

static const psc_about ABOUT = {
    "laplace-sample", "take a quick, approximate look at a posterior",
    "Writes a chain of independent draws from the Gaussian that matches the posterior's mode and "
    "curvature. Inferred variances and lengths stay where map-fit set them. Its intervals may be "
    "far off, so a summary calls it approximate and never converged; hmc-sample gives exact draws.",
    "laplace-sample --problem problem.nc --prior prior.nc --map map.nc -o chain-0.nc"};

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  psc_chain_flags chain = {.steps = 200, .thin = 1, .seed = 1, .checkpoint_seconds = 15};
  const char *map = NULL;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      PSC_MODEL_OPTIONS(inversion.model),
      {"--map", PSC_INPUT, &map, "FILE", "from map-fit", .required = true},
      PSC_CHAIN_OPTIONS(chain)};
  psc_schedule schedule;
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(psc_chain_flags_check(tool, &chain, &schedule));

  psc_posterior *posterior;
  psc_mode mode;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_map_read(tool->job, map, &inversion.problem, &inversion.prior, &mode));
  PSC_TRY(psc_posterior_new(tool->scope, &inversion.experiment, &inversion.prior, inversion.spec,
                            &posterior));

  bool *held;
  psc_sampler sampler;
  const uint64_t settings =
      psc_hash_values(PSC_HASH_START, mode.metric.centre, mode.metric.dimension);
  PSC_TRY(psc_mode_held(tool->scope, &inversion.prior, &held));
  PSC_TRY(psc_laplace_new(tool->scope, psc_posterior_target(posterior), &mode.metric, held,
                          schedule, &sampler));
  return psc_sample(tool, &chain, "laplace", settings, &sampler, posterior);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
