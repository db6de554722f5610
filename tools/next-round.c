#include <permscope/cli/options.h>
#include <permscope/study.h>

#include <math.h>

static const psc_about ABOUT = {
    "next-round", "say how far to extend chains that have not converged",
    "Prints the number of steps that the chains should go on to. It prints nothing if they have "
    "converged, if they never moved, or if a uniform aquifer does not fit, since more steps would "
    "not help. A study with a TIME_BUDGET asks this after each round.",
    "next-round --summary summary.nc --steps 450 --warmup 200"};

/* Chains grow by the factor that their least ESS lacks. Short ones misjudge it, so that is bounded
 * above; and below, since each round gives them a chance to pass by luck. */
static const double LEAST_GROWTH = 1.4, MOST_GROWTH = 2.5;

static double least_ess(const psc_summary *summary) {
  return fmin(summary->least_ess_bulk, summary->least_ess_tail);
}

static bool more_steps_help(const psc_summary *summary) {
  const bool mixed =
      summary->worst_rhat <= PSC_CONVERGED_RHAT && least_ess(summary) >= PSC_CONVERGED_ESS;
  const bool moved = summary->acceptance > 0 && psc_summary_of(summary, PSC_LP, PSC_SD)[0] > 0;
  const bool wrong_model = summary->fit.tested && !summary->fit.adequate &&
                           psc_summary_is_uniform(summary, PSC_LOG_KAPPA);
  return !summary->converged && !mixed && moved && !wrong_model;
}

static psc_status run(psc_tool *tool) {
  const char *path = NULL;
  size_t steps = 0, warmup = 0;
  bool may_temper = false;
  const psc_option options[] = {
      {"--summary", PSC_INPUT, &path, "FILE", "from summarize", .required = true},
      {"--steps", PSC_WHOLE, &steps, "N", "of each chain so far", .required = true, .least = 1,
       .most = (size_t)1 << 40},
      {"--warmup", PSC_WHOLE, &warmup, "N", "of those steps", .required = true,
       .most = (size_t)1 << 40},
      {"--may-temper", PSC_FLAG, &may_temper, NULL,
       "print 'temper' instead, if the chains of a level set disagree", .required = false}};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (warmup >= steps) return PSC_MISUSE(tool->scope, "--warmup must be below --steps");

  psc_summary summary;
  PSC_TRY(psc_summary_read(tool->job, path, &summary));
  const double growth =
      fmax(LEAST_GROWTH, fmin(PSC_CONVERGED_ESS / least_ess(&summary), MOST_GROWTH));
  if (!more_steps_help(&summary)) return PSC_OK;
  if (may_temper && psc_summary_suggests_modes(&summary))
    printf("temper\n");
  else
    printf("%.0f\n", (double)warmup + 1 + (double)(steps - warmup) * growth);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
