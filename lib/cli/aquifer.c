/* Turns the flags of an aquifer into a problem's scalar priors. */
#include <permscope/cli/aquifer.h>
#include <permscope/model/timing.h>
#include <permscope/problem/candidates.h>
#include <permscope/survey/geometry.h>

#include <math.h>

static const char *const REAL[] = {"--aquifer",         "--finite-wells", "--resistance",
                                   "--delayed-storage", "--anisotropy",   "--rivers",
                                   "--outline",         "--no-grid",      "--unmapped-boundary"};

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
  if (psc_given(tool, "--bed-conductance"))
    PSC_TRY(state(scope, PSC_LOG_BED_CONDUCTANCE, flags->bed_conductance, problem));
  return PSC_OK;
}

static psc_status state_unmapped(psc_tool *tool, const psc_aquifer_flags *flags,
                                 psc_problem *problem) {
  const bool given = psc_given(tool, "--unmapped-boundary");
  problem->unmapped = (psc_unmapped_boundary)flags->unmapped;
  if (!given && problem->aquifer == PSC_ANY_AQUIFER) problem->unmapped = PSC_ANY_BOUNDARY;
  if (problem->unmapped != PSC_BARRIER && problem->unmapped != PSC_RIVER) return PSC_OK;
  if (!flags->rivers && !flags->outline && !problem->steady) return PSC_OK;
  return PSC_MISUSE(tool->scope,
                    "--unmapped-boundary %s needs readings in time, and no --rivers or --outline",
                    psc_unmapped_names[problem->unmapped]);
}

/* A table of layers says what lies on top, unless that is an aquifer. The water table of layers
 * takes over a delayed storage that was given. */
static psc_status state_kind(psc_scope *scope, psc_problem *problem) {
  const psc_stack *stack = &problem->stack;
  psc_scalar_prior *priors = problem->scalar_priors;
  if (stack->count > 0) problem->near_field = true;
  if (psc_stack_is_listed(stack) && stack->kind[0] != PSC_AQUIFER_LAYER)
    problem->aquifer = stack->kind[0] == PSC_UNCONFINED_LAYER ? PSC_UNCONFINED : PSC_LEAKY;
  if (stack->count > 0 && problem->aquifer == PSC_UNCONFINED) {
    priors[PSC_LOG_SPECIFIC_YIELD] = priors[PSC_LOG_DELAYED_STORAGE];
    if (psc_scalar_prior_dimension(&priors[PSC_LOG_DELAY]) == 0)
      priors[PSC_LOG_DRAINAGE_DELAY] = priors[PSC_LOG_DELAY];
    priors[PSC_LOG_DELAYED_STORAGE] = priors[PSC_LOG_DELAY] = (psc_scalar_prior){0};
  }
  return psc_candidate_state(scope, problem, (psc_candidate){.kind = problem->aquifer}, priors);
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
  if (psc_given(tool, "--bed-conductance") && !flags->rivers)
    return PSC_MISUSE(tool->scope, "--bed-conductance needs --rivers");
  problem->thickness = flags->thickness;
  PSC_TRY(state_aquifer(tool, flags, problem));
  return state_unmapped(tool, flags, problem);
}

psc_status psc_site_complete(psc_tool *tool, const psc_aquifer_flags *flags, psc_problem *problem) {
  PSC_TRY(psc_geometry_read(tool->job, flags->rivers, flags->outline, problem));
  PSC_TRY(state_kind(tool->scope, problem));
  problem->errors = (psc_error_kind)flags->errors;
  PSC_TRY(psc_state_errors(tool->scope, problem));
  PSC_TRY(psc_state_offsets(tool->scope, problem));
  return psc_state_wells(tool->scope, flags->well_loss, problem);
}

psc_status psc_site_load(psc_tool *tool, psc_survey_flags *tables, const psc_aquifer_flags *flags,
                         psc_problem *problem) {
  PSC_TRY(psc_site_prepare(tool, tables, flags, problem));
  PSC_TRY(psc_survey_load(tool, tables, problem));
  return psc_site_complete(tool, flags, problem);
}
