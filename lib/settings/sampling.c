/* Chooses a study's sampler, and how long it runs. */
#include "table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CHAINS = 100000, FEWEST_DRAWS = 150 };

typedef struct {
  const char *names;
  const char *chains, *steps, *thin;
  size_t warmup;
  const char *unused; /* the settings of other samplers */
  bool from_mode;     /* its chains start from map-fit's result */
} sampler;

static const sampler SAMPLERS[] = {
    {"hmc", "4", "800", "1", 200, "BETA", true},
    {"pool", "4", "520", "1", 20, "BETA TEMPER TRAJECTORY", false},
    {"pcn pcn-exact", "4", "100000", "50", 50000, "TEMPER TRAJECTORY", false},
    {"pcn-map", "4", "100000", "50", 50000, "TEMPER TRAJECTORY", true},
    {"laplace", "2", "250", "1", 0,
     "BETA TEMPER TRAJECTORY WARMUP THIN SAMPLER_FLAGS budget_seconds", true},
    {"none", "1", "1", "1", 0, "CHAINS budget_seconds", false}};

static psc_status choose_sampler(psc_settings *s) {
  const bool can_pool = psc_settings_any(s, "uniform_field") &&
                        psc_settings_any(s, "real_aquifer") &&
                        psc_settings_any(s, "fits_uniform") && !psc_settings_any(s, "KNOWN") &&
                        psc_setting_is(s, "MODEL", "fine");
  if (psc_setting_is(s, "SAMPLER", "pool") && !can_pool)
    return PSC_MISUSE(s->scope, "SAMPLER is 'pool', which needs a transient pumping test with "
                                "AQUIFER or LAYERS, VARIANCE = 0 and no KNOWN; use hmc");
  if (psc_setting_is(s, "SAMPLER", "none") && psc_settings_any(s, "WELLS") &&
      !psc_settings_any(s, "fits_uniform KL ERRORS"))
    return PSC_MISUSE(s->scope,
                      "SAMPLER is 'none', which leaves only the uniform analysis, and a "
                      "steady test has none; use hmc, which takes seconds with VARIANCE = 0");

  /* Flags that were written for a sampler without naming it are hmc-sample's. */
  const bool pools = can_pool && !psc_settings_any(s, "SAMPLER_FLAGS");
  psc_setting_default(s, "SAMPLER", pools ? "pool" : "hmc");
  return PSC_OK;
}

/* Seconds in a unit of time, or 0 if it is none. */
static double seconds_in(const char *unit) {
  static const struct {
    const char *spellings[5];
    double seconds;
  } UNITS[] = {{{"s", "sec", "secs", "second", "seconds"}, 1},
               {{"m", "min", "mins", "minute", "minutes"}, 60},
               {{"h", "hr", "hrs", "hour", "hours"}, 3600},
               {{"d", "day", "days"}, 86400}};
  for (size_t u = 0; u < PSC_COUNT(UNITS); u++)
    for (size_t k = 0; k < PSC_COUNT(UNITS[u].spellings) && UNITS[u].spellings[k]; k++)
      if (strcasecmp(unit, UNITS[u].spellings[k]) == 0) return UNITS[u].seconds;
  return *unit ? 0 : 1;
}

static psc_status resolve_budget(psc_settings *s) {
  const char *text = psc_setting_text(s, "TIME_BUDGET");
  if (!*text || psc_setting_is(s, "TIME_BUDGET", "none")) return PSC_OK;

  char *unit;
  const double amount = strtod(text, &unit), scale = seconds_in(unit + strspn(unit, " \t"));
  if (unit == text || scale == 0 || !(amount >= 0 && amount * scale < 1e15))
    return PSC_MISUSE(
        s->scope, "TIME_BUDGET is '%s'; use a time such as 90, 90s, 10min or 2h, or none", text);

  /* STEPS on the command line overrides a budget in the study. */
  const bool exact_steps = psc_setting_origin(s, "STEPS") > psc_setting_origin(s, "TIME_BUDGET");
  if (amount == 0 || exact_steps) return PSC_OK;
  const char *seconds = psc_format(s->scope, "%.0f", ceil(amount * scale));
  PSC_NEED(seconds);
  psc_setting_replace(s, "budget_seconds", seconds);
  return PSC_OK;
}

static psc_status resolve_length(psc_settings *s, const sampler *chosen) {
  /* A quick look's draws are independent, so the steps of a study's Markov chains do not apply. */
  if (psc_setting_is(s, "SAMPLER", "laplace") &&
      psc_setting_origin(s, "STEPS") != PSC_FROM_COMMAND_LINE)
    psc_settings_drop(s, "STEPS");
  size_t usual = chosen->warmup;
  double stated;
  if (psc_setting_is(s, "SAMPLER", "hmc") && psc_setting_number(s, "HMC_WARMUP", &stated))
    usual = (size_t)stated;

  /* A real aquifer's steps are dear, so its first round is short. */
  if (psc_setting_is(s, "SAMPLER", "hmc") && psc_settings_any(s, "TIME_BUDGET") &&
      psc_settings_any(s, "real_aquifer")) {
    const size_t tuning = psc_settings_any(s, "WARMUP") ? chosen->warmup : usual;
    const char *first_round =
        psc_format(s->scope, "%zu", tuning + psc_max(FEWEST_DRAWS, tuning + tuning / 4));
    PSC_NEED(first_round);
    psc_setting_default(s, "STEPS", first_round);
  }
  psc_setting_default(s, "STEPS", chosen->steps);
  psc_setting_default(s, "THIN", chosen->thin);

  /* The warm-up shrinks only if it must, since a chain is extended only under the same one. */
  double steps;
  psc_setting_number(s, "STEPS", &steps);
  const char *warmup =
      psc_format(s->scope, "%zu", steps > (double)usual ? usual : (size_t)steps / 2);
  PSC_NEED(warmup);
  psc_setting_default(s, "WARMUP", warmup);
  return PSC_OK;
}

psc_status psc_settings_resolve_sampling(psc_settings *settings) {
  PSC_TRY(choose_sampler(settings));
  const sampler *chosen = SAMPLERS;
  while (!psc_setting_is(settings, "SAMPLER", chosen->names)) chosen++;

  double chains;
  psc_setting_default(settings, "CHAINS", chosen->chains);
  psc_setting_number(settings, "CHAINS", &chains);
  if (!psc_setting_is(settings, "SAMPLER", "none") && (chains < 1 || chains > MOST_CHAINS))
    return PSC_MISUSE(settings->scope, "CHAINS is '%s'; use a whole number from 1 to %d",
                      psc_setting_text(settings, "CHAINS"), MOST_CHAINS);

  PSC_TRY(resolve_budget(settings));
  PSC_TRY(resolve_length(settings, chosen));
  psc_settings_drop(settings, chosen->unused);

  /* A level set has several modes, so each chain starts from a fit of its own. */
  const bool facies = psc_settings_any(settings, "FACIES");
  psc_setting_decide(settings, "own_starts", chosen->from_mode && facies);
  psc_setting_decide(settings, "shared_start", chosen->from_mode && !facies);
  return PSC_OK;
}
