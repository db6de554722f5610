/* Turns the flags of an aquifer into a problem's scalar priors. */
#include <permscope/cli/aquifer.h>
#include <permscope/survey/geometry.h>

#include <math.h>

static const char *const REAL[] = {"--aquifer",         "--finite-wells", "--resistance",
                                   "--delayed-storage", "--anisotropy",   "--rivers",
                                   "--outline",         "--no-grid"};

/* Known if the value is above 0, and else inferred. */
static psc_status state(psc_scope *scope, psc_unknown unknown, double value, psc_problem *problem) {
  psc_scalar_prior *scalar = &problem->scalar_priors[unknown];
  return value > 0 ? psc_scalar_prior_new(scope, 1, log(value), 0, scalar)
                   : psc_default_prior(scope, unknown, problem->aquifer, scalar);
}

static psc_status state_delayed(psc_scope *scope, const psc_numbers *delayed,
                                psc_problem *problem) {
  if (!(delayed->values[0] > 0 && delayed->values[delayed->last_length - 1] > 0))
    return PSC_MISUSE(scope, "--delayed-storage: the storage and its delay must be positive");
  if (delayed->values[0] > 1)
    return PSC_MISUSE(scope,
                      "--delayed-storage: the storage comes first, and cannot be above 1, as %g is",
                      delayed->values[0]);
  PSC_TRY(state(scope, PSC_LOG_DELAYED_STORAGE, delayed->values[0], problem));
  return state(scope, PSC_LOG_DELAY, delayed->values[1], problem);
}

static psc_status state_aquifer(psc_tool *tool, const psc_aquifer_flags *flags,
                                psc_problem *problem) {
  psc_scope *scope = tool->scope;
  const bool leaks = psc_given(tool, "--resistance"), delays = flags->delayed.rows > 0;
  problem->aquifer = (psc_aquifer_kind)flags->kind;
  if (problem->aquifer == PSC_CONFINED && (leaks || delays)) {
    if (psc_given(tool, "--aquifer"))
      return PSC_MISUSE(scope, "--aquifer confined has no %s; drop one of the two",
                        leaks ? "--resistance" : "--delayed-storage");
    problem->aquifer = delays ? PSC_UNCONFINED : PSC_LEAKY;
  }
  if (problem->steady && problem->aquifer != PSC_CONFINED && problem->aquifer != PSC_LEAKY)
    return PSC_MISUSE(scope,
                      "--aquifer: steady drawdowns show no storage, so choose confined or leaky");

  if (leaks) PSC_TRY(state(scope, PSC_LOG_RESISTANCE, flags->resistance, problem));
  if (delays) PSC_TRY(state_delayed(scope, &flags->delayed, problem));
  if (psc_given(tool, "--anisotropy"))
    PSC_TRY(state(scope, PSC_LOG_ANISOTROPY, flags->anisotropy, problem));
  return psc_state_aquifer(scope, problem->aquifer, problem->scalar_priors);
}

psc_status psc_site_prepare(psc_tool *tool, const psc_survey_flags *tables,
                            const psc_aquifer_flags *flags, psc_problem *problem) {
  for (size_t k = 0; k < PSC_COUNT(REAL); k++) {
    if (!psc_given(tool, REAL[k])) continue;
    if (!tables->survey.wells || problem->dt > 0)
      return PSC_MISUSE(tool->scope, "%s needs --wells and --pumping, and no --dt", REAL[k]);
    problem->near_field = true;
  }
  if (flags->well_loss > 0 && !tables->survey.finite_wells)
    return PSC_MISUSE(tool->scope, "--well-loss needs --finite-wells");
  problem->thickness = flags->thickness;
  return state_aquifer(tool, flags, problem);
}

psc_status psc_site_complete(psc_tool *tool, const psc_aquifer_flags *flags, psc_problem *problem) {
  PSC_TRY(psc_geometry_read(tool->job, flags->rivers, flags->outline, problem));
  problem->errors = (psc_error_kind)flags->errors;
  PSC_TRY(psc_state_errors(tool->scope, problem));
  return psc_state_wells(tool->scope, flags->well_loss, problem);
}

psc_status psc_site_load(psc_tool *tool, psc_survey_flags *tables, const psc_aquifer_flags *flags,
                         psc_problem *problem) {
  PSC_TRY(psc_site_prepare(tool, tables, flags, problem));
  PSC_TRY(psc_survey_load(tool, tables, problem));
  return psc_site_complete(tool, flags, problem);
}
