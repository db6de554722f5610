#include <permscope/cli.h>
#include <permscope/guide.h>

#include <string.h>

static const psc_about ABOUT = {
    "hmc-sample", "sample a posterior by Hamiltonian Monte Carlo",
    "Tunes its metric, step size and trajectory length in the warm-up. Trajectories follow the "
    "cheapest surrogate that guides well, but each is accepted against --model with the unsmoothed "
    "TV term, so the draws are exact. It saves checkpoints, also on SIGINT and SIGTERM; the same "
    "command resumes.",
    "hmc-sample --problem problem.nc --prior prior.nc --map map.nc --steps 600 --warmup 200 \\\n"
    "    --seed 1 --chain 0 -o chain-0.nc"};

static const char *const GUIDES[] = {"auto", "model", "loose", "frozen", "halved", NULL};

/* Of all that decides the draws, beside the posterior and the schedule. */
static uint64_t fingerprint(size_t choice, const psc_hmc_spec *spec) {
  const double own[] = {(double)choice, (double)spec->replicas, (double)spec->most_steps,
                        spec->acceptance};
  uint64_t hash = psc_hash_values(PSC_HASH_START, own, PSC_COUNT(own));
  hash = psc_hash_values(hash, spec->metric->centre, spec->metric->dimension);
  return spec->duration > 0 ? psc_hash_values(hash, &spec->duration, 1) : hash;
}

static void print_tuning(const psc_sampler *sampler, const psc_guide *guide, size_t replicas) {
  const psc_hmc_outcome outcome = psc_hmc_outcome_of(sampler);
  const size_t chain = sampler->schedule.chain;
  printf("chain %zu: trajectories last %.2g, ", chain, outcome.duration);
  if (guide->dropped)
    printf("guided by %s, as %s did badly in the warm-up\n", guide->name, guide->dropped);
  else
    printf("guided by %s (error %.2g nats)\n", guide->name, guide->disagreement);
  if (replicas == 1) return;

  printf("chain %zu: exchange rates from cold to hot:", chain);
  for (size_t r = 0; r + 1 < replicas; r++) printf(" %.0f %%", 100 * outcome.exchange_rates[r]);
  printf("\n");
}

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  psc_chain_flags chain = {
      .steps = 800, .warmup = 200, .thin = 1, .seed = 1, .checkpoint_seconds = 15, .average = true};
  const char *map = NULL;
  size_t choice = PSC_GUIDE_AUTO, replicas = 1, most_steps = PSC_MOST_LEAPFROG_STEPS;
  double acceptance = PSC_ACCEPTANCE_AIM, duration = 0;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      PSC_MODEL_OPTIONS(inversion.model),
      {"--map", PSC_INPUT, &map, "FILE", "from map-fit", .required = true},
      {"--guide", PSC_CHOICE, &choice, "KIND",
       "what trajectories follow (the best of these, the model itself, it at a loose tolerance, a "
       "frozen basis, or a multiscale grid that is halved from the fine one)",
       .choices = GUIDES},
      {"--temper", PSC_WHOLE, &replicas, "N",
       "temperatures to exchange between, for several modes; costs N times the work", .least = 1,
       .most = PSC_MAX_REPLICAS},
      {"--acceptance", PSC_POSITIVE, &acceptance, "P",
       "what the step size is tuned for; raise it against divergences", .required = false},
      {"--trajectory", PSC_POSITIVE, &duration, "T|auto",
       "mean duration of a trajectory, where 6.3 is a period of a Gaussian; auto, the default, "
       "tunes it in the warm-up",
       .automatic = true},
      {"--max-leaps", PSC_WHOLE, &most_steps, "N",
       "most leapfrog steps in a trajectory, each of which takes a gradient", .least = 1,
       .most = 100000},
      PSC_CHAIN_OPTIONS(chain)};
  psc_schedule schedule;
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(psc_chain_flags_check(tool, &chain, &schedule));
  if (acceptance >= 1) return PSC_MISUSE(tool->scope, "--acceptance must be below 1");

  psc_posterior *posterior;
  psc_mode mode;
  psc_guide guide;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_map_read(tool->job, map, &inversion.problem, &inversion.prior, &mode));
  psc_prior_straighten(&inversion.prior, &inversion.problem.readings, mode.metric.centre);
  PSC_TRY(psc_posterior_new(tool->scope, &inversion.experiment, &inversion.prior, inversion.spec,
                            &posterior));
  PSC_TRY(psc_guide_new(tool->scope, posterior, &mode, (psc_guide_choice)choice, &guide));
  if (guide.refusal)
    psc_note(tool->scope, "warning: --guide %s cannot be used, so %s guides: %s", GUIDES[choice],
             guide.name, guide.refusal);

  psc_sampler sampler;
  psc_hmc_spec spec = psc_guide_spec(&guide, posterior);
  spec.may_spoil_metric = true;
  spec.replicas = replicas;
  spec.most_steps = most_steps;
  spec.acceptance = acceptance;
  spec.duration = duration;
  PSC_TRY(psc_hmc_new(tool->scope, spec, schedule, &sampler));
  /* A chain that began without this slot goes on in the prior's own coordinates. */
  psc_sampler_keep_elastic(&sampler, "storage_ridge", &inversion.prior.ridge.time, 1);
  PSC_TRY(psc_sample(tool, &chain, "hmc", fingerprint(choice, &spec), &sampler, posterior));
  print_tuning(&sampler, &guide, replicas);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
