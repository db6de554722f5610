#include <permscope/cli.h>

static const psc_about ABOUT = {
    "pcn-sample", "sample a posterior by preconditioned Crank-Nicolson steps",
    "Without --exact and --map this is the paper's algorithm, and samples the posterior of the "
    "chosen "
    "model. It saves checkpoints, also on SIGINT and SIGTERM; the same command resumes.",
    "pcn-sample --problem problem.nc --prior prior.nc --model vs --basis basis.nc --beta 0.015 \\\n"
    "    --steps 100000 --warmup 50000 --thin 50 --seed 1 --chain 0 -o chain-0.nc"};

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  psc_chain_flags chain = {
      .steps = 100000, .warmup = 50000, .thin = 1, .seed = 1, .checkpoint_seconds = 15};
  psc_pcn_spec spec = {0};
  const char *map = NULL;
  bool exact = false;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      PSC_MODEL_OPTIONS(inversion.model),
      {"--beta", PSC_POSITIVE, &spec.beta, "B|auto",
       "step size, up to 1; auto, the default, tunes it in the warm-up", .automatic = true},
      {"--exact", PSC_FLAG, &exact, "",
       "screen with --model, confirm with the fine model, and so sample the fine posterior",
       .required = false},
      {"--map", PSC_INPUT, &map, "FILE", "from map-fit: shape the proposals by its curvature",
       .required = false},
      PSC_CHAIN_OPTIONS(chain)};
  psc_schedule schedule;
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(psc_chain_flags_check(tool, &chain, &schedule));
  if (spec.beta > 1) return PSC_MISUSE(tool->scope, "--beta must be at most 1");
  if (spec.beta == 0 && chain.warmup == 0)
    return PSC_MISUSE(tool->scope,
                      "--beta auto is tuned in the warm-up; give a --warmup, or a --beta");

  psc_surrogate *chosen;
  psc_target screen;
  psc_mode mode;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_surrogate_new(tool->scope, &inversion.experiment, &inversion.prior, inversion.spec,
                            &chosen));
  psc_posterior *posterior = chosen->posterior;
  uint64_t settings = psc_hash_values(psc_posterior_fingerprint(posterior), &spec.beta, 1);
  if (exact && inversion.spec.kind != PSC_FINE) {
    PSC_TRY(psc_posterior_new(tool->scope, &inversion.experiment, &inversion.prior,
                              (psc_model_spec){.kind = PSC_FINE}, &posterior));
    screen = psc_surrogate_target(chosen);
    spec.screen = &screen;
  }
  if (map) {
    PSC_TRY(psc_map_read(tool->job, map, &inversion.problem, &inversion.prior, &mode));
    if (spec.screen)
      PSC_TRY(psc_surrogate_shift(tool->scope, chosen, posterior, mode.metric.centre));
    spec.metric = &mode.metric;
    settings = psc_hash_values(settings, mode.metric.centre, mode.metric.dimension);
  }

  psc_sampler sampler;
  spec.target = psc_posterior_target(posterior);
  PSC_TRY(psc_pcn_new(tool->scope, spec, schedule, &sampler));
  return psc_sample(tool, &chain, "pcn", settings, &sampler, posterior);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
