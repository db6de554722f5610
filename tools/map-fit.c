#include <permscope/cli.h>

#include <math.h>

static const psc_about ABOUT = {
    "map-fit", "find the posterior mode and its curvature",
    "Writes the most probable field, its predictions, and the Gauss-Newton and TV curvature that "
    "the samplers use. A level-set prior has several modes, so it keeps the best of a few starts; "
    "give each chain its own --seed to see whether they agree.",
    "map-fit --problem problem.nc --prior prior.nc -o map.nc"};

static void print_fit(const psc_posterior *posterior, const psc_mode *mode) {
  const psc_readings *readings = &posterior->experiment->problem->readings;
  const psc_prior *prior = posterior->prior;
  double squares[2] = {0, 0}, counts[2] = {0, 0};
  for (size_t r = 0; readings->observed && r < readings->count; r++) {
    squares[readings->use[r]] += pow(posterior->predicted[r] - readings->observed[r], 2);
    counts[readings->use[r]]++;
  }
  printf("mode: energy %.2f after %zu gradients; %zu directions are informed\n", mode->energy,
         mode->evaluations, psc_metric_rank(&mode->metric));
  for (size_t use = 2; use-- > 0;)
    if (counts[use] > 0)
      printf("RMS residual %.4g on %.0f %s readings\n", sqrt(squares[use] / counts[use]),
             counts[use], use ? "fitted" : "held-out");
  const psc_parameters *at = &posterior->parameters.at;
  if (*prior->scalar_priors[PSC_MEAN_LOG_KAPPA].sd > 0 && prior->facies == 0)
    printf("regional kappa %.5g\n", exp(*at->values[PSC_MEAN_LOG_KAPPA]));
  if (at->values[PSC_LOG_STORAGE]) printf("storage %.5g\n", exp(*at->values[PSC_LOG_STORAGE]));
  for (size_t k = 0; k < prior->facies; k++)
    printf("facies %zu: %.4g\n", k, posterior->parameters.values[k]);
}

static psc_status run(psc_tool *tool) {
  psc_inversion inversion = {0};
  const char *output = NULL;
  size_t starts = 0, seed = 1;
  const psc_option options[] = {
      PSC_INVERSION_OPTIONS(inversion),
      PSC_MODEL_OPTIONS(inversion.model),
      {"--starts", PSC_WHOLE, &starts, "N",
       "random starts (default: the prior's centre alone, or 3 for a level set)", .least = 1,
       .most = 1000},
      PSC_SEED_OPTION(seed),
      PSC_OUTPUT_OPTION(output, "the map to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_posterior *posterior;
  PSC_TRY(psc_inversion_load(tool, &inversion));
  PSC_TRY(psc_posterior_new(tool->scope, &inversion.experiment, &inversion.prior, inversion.spec,
                            &posterior));
  if (!inversion.problem.readings.observed)
    psc_note(
        tool->scope,
        "the problem has no measured values and there is no --data, so this is the prior's mode");
  if (starts == 0 && inversion.prior.facies > 0) starts = 3;

  psc_mode best = {.energy = INFINITY};
  psc_scope *kept = NULL;
  for (size_t start = starts > 0; start <= starts; start++) {
    psc_mode mode;
    psc_scope *holder = psc_scope_child(tool->scope);
    PSC_NEED(holder);
    PSC_TRY(psc_mode_find(holder, posterior, seed, start, &mode));
    if (starts > 1) printf("start %zu: energy %.2f\n", start, mode.energy);
    psc_scope *loser = mode.energy < best.energy ? kept : holder;
    if (mode.energy < best.energy) {
      best = mode;
      kept = holder;
    }
    if (loser) psc_scope_free(loser);
  }
  PSC_TRY(psc_mode_widen(tool->scope, posterior, &best));
  psc_posterior_evaluate(posterior, best.metric.centre, NULL);
  PSC_TRY(psc_check_reach(tool->scope, &inversion.problem, &posterior->parameters.at));
  PSC_TRY(psc_map_write(tool->job, output, posterior, &best));
  print_fit(posterior, &best);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
