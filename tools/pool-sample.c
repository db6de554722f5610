#include <permscope/cli.h>
#include <permscope/uniform/pool.h>

static const psc_about ABOUT = {
    "pool-sample", "sample a uniform aquifer over all of its candidate models",
    "Writes a chain in which each draw is of one of the candidates that aquifer-fit weighed, as "
    "often as that is probable. Within a candidate the draws are exact, and nearly independent. "
    "An unknown that a draw's model lacks has the value 100 or -100.",
    "pool-sample --problem problem.nc --prior prior.nc --uniform uniform.nc -o chain-0.nc"};

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  psc_chain_flags chain = {
      .steps = 520, .warmup = 20, .thin = 1, .seed = 1, .checkpoint_seconds = 15};
  const char *path = NULL;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      {"--uniform", PSC_INPUT, &path, "FILE", "from aquifer-fit", .required = true},
      PSC_CHAIN_OPTIONS(chain)};
  psc_schedule schedule;
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(psc_chain_flags_check(tool, &chain, &schedule));

  psc_analysis analysis;
  psc_posterior *named;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_analysis_read(tool->job, path, &inversion.problem, &analysis));
  PSC_TRY(psc_posterior_new(tool->scope, &inversion.experiment, &inversion.prior, inversion.spec,
                            &named));

  psc_sampler sampler;
  psc_pooled pooled;
  psc_run pool = {.sampler = &sampler, .posterior = named, .pooled = &pooled, .name = "pool"};
  PSC_TRY_AT(tool->scope, path,
             psc_analysis_pool(tool->scope, &analysis, &inversion.experiment, &inversion.prior,
                               schedule, &sampler, &pooled, &pool.settings));
  return psc_sample_run(tool, &chain, pool);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
