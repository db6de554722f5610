#include <permscope/cli.h>
#include <permscope/uniform.h>

static const psc_about ABOUT = {
    "aquifer-fit", "fit uniform aquifers of each kind to pumping tests, and compare them",
    "Fits a confined, a leaky, an unconfined and a fractured aquifer, each uniform, and each "
    "beside "
    "a barrier and a river if the problem leaves that open. Prints their probabilities and "
    "intervals. Give the result to prior-gen --uniform, and for a uniform study to pool-sample.",
    "aquifer-fit --problem problem.nc -o uniform.nc"};

static psc_status load(psc_tool *tool, const char *path, const char *data, psc_problem *problem) {
  PSC_TRY(psc_problem_read(tool->job, path, problem));
  if (data) PSC_TRY(psc_data_load(tool, data, problem));
  if (problem->test_count == 0 || problem->steady)
    return PSC_FAIL(tool->scope,
                    "%s: not a transient pumping study; give problem-gen --wells and --pumping, "
                    "without --steady",
                    path);
  if (!problem->readings.observed)
    return PSC_FAIL(tool->scope,
                    "%s: has no drawdowns to fit; add them to its table, or give --data", path);
  return PSC_OK;
}

typedef struct {
  double mean, mean_sd;
  psc_numbers storage;
} prior_flags;

/* As prior-gen does, an sd without a mean is centred on a first fit. */
static psc_status state_priors(psc_tool *tool, prior_flags given, const psc_problem *problem,
                               psc_analysis_spec *spec) {
  if (given.mean_sd < 0 || (given.storage.rows > 0 && given.storage.values[1] < 0))
    return PSC_MISUSE(tool->scope, "--mean-sd and the sd of --log-storage must not be negative");
  if (given.storage.rows > 0)
    PSC_TRY(psc_scalar_prior_new(tool->scope, 1, given.storage.values[0], given.storage.values[1],
                                 &spec->log_storage));
  if (!psc_given(tool, "--mean") && !psc_given(tool, "--mean-sd")) return PSC_OK;

  if (!psc_given(tool, "--mean")) {
    psc_analysis first;
    psc_analysis_spec quick = *spec;
    quick.quick = true;
    PSC_TRY(psc_analyse(tool->scope, problem, quick, &first));
    given.mean = psc_fit_mode(&first.fits[first.best], PSC_MEAN_LOG_KAPPA, 0, 0);
  }
  return psc_scalar_prior_new(tool->scope, 1, given.mean, given.mean_sd, &spec->mean);
}

static psc_status run(psc_tool *tool) {
  const char *path = NULL, *data = NULL, *output = NULL;
  psc_analysis_spec spec = {0};
  prior_flags priors = {0};
  bool alone = false;
  size_t seed = 1;
  const psc_option options[] = {
      {"--problem", PSC_INPUT, &path, "FILE", "from problem-gen", .required = true},
      {"--data", PSC_INPUT, &data, "FILE", "from forward --noise; else the problem's own values",
       .required = false},
      {"--known-storage", PSC_FLAG, &spec.known_storage, "",
       "take the problem's storage, and do not infer it", .required = false},
      {"--mean", PSC_NUMBER, &priors.mean, "M", "of the prior of ln T, in place of the default",
       .required = false},
      {"--mean-sd", PSC_NUMBER, &priors.mean_sd, "SD", "of that prior", .required = false},
      {"--log-storage", PSC_NUMBERS, &priors.storage, "MEAN,SD",
       "the prior of ln S, in place of the default", .least = 2, .most = 2},
      {"--alone", PSC_FLAG, &alone, "", "fit only the problem's own kind", .required = false},
      PSC_SEED_OPTION(seed),
      {"--output", PSC_OUTPUT, &output, "FILE",
       "the analysis to write; without it the findings are only printed", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_problem problem;
  psc_analysis analysis;
  PSC_TRY(load(tool, path, data, &problem));
  spec.kind = problem.aquifer;
  spec.all_kinds = !alone;
  spec.seed = seed;
  PSC_TRY(state_priors(tool, priors, &problem, &spec));
  PSC_TRY_AT(tool->scope, path, psc_analyse(tool->scope, &problem, spec, &analysis));
  analysis.problem = psc_problem_fingerprint(&problem);
  PSC_TRY(psc_analysis_tell(tool->scope, &problem, &analysis));

  if (output) PSC_TRY(psc_analysis_write(tool->job, output, &analysis));
  printf("%s%s\n%s", analysis.text, analysis.fits[analysis.best].verdict, analysis.warning);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
