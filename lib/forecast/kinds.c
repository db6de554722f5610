/* The chains hold one kind of aquifer. If the study left the kind open, the others come in from the
 * uniform analysis, each as often as it is probable. */
#include "ensemble.h"

#include <math.h>
#include <string.h>

/* Steps of this size round the unit circle leave no gaps, and neither does every n-th of them. */
static const double GOLDEN = 0.6180339887498949;

static psc_member member_of_fit(const psc_uniform_fit *fit, size_t draw) {
  psc_member member = {.kind = fit->kind};
  memcpy(member.values, psc_fit_draw(fit, draw).values, sizeof member.values);
  return member;
}

/* The uniform fit of the chains' own kind, against which another kind is a change. */
typedef struct {
  const psc_problem *problem;
  const psc_sampled *sampled;
  double duration;
  double *means[PSC_UNKNOWNS], log_storage;
} baseline;

static psc_status baseline_new(psc_scope *scope, const psc_inference *study, baseline *base) {
  const psc_analysis *analysis = study->uniform;
  const psc_uniform_fit *fit = &analysis->fits[analysis->best];
  const psc_readings *readings = &study->problem->readings;
  const double share = 1 / (double)analysis->draws;
  *base = (baseline){study->problem, study->chains->sampled,
                     .duration = psc_largest(readings->count, readings->time)};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    PSC_NEW(scope, base->means[u], fit->scalar_priors[u].count);

  for (size_t d = 0; d < analysis->draws; d++) {
    const psc_member member = member_of_fit(fit, d);
    base->log_storage += share * log(psc_member_storage(base->problem, &member, base->duration));
    for (size_t u = 0; u < PSC_UNKNOWNS; u++)
      if (member.values[u])
        psc_axpy(fit->scalar_priors[u].count, share, member.values[u], base->means[u]);
  }
  return PSC_OK;
}

static bool is_of_the_kind(psc_unknown unknown) {
  return unknown == PSC_LOG_RESISTANCE || unknown == PSC_LOG_DELAYED_STORAGE ||
         unknown == PSC_LOG_DELAY;
}

static bool is_storage(psc_unknown unknown) {
  return unknown == PSC_LOG_STORAGE || unknown == PSC_LOG_DELAYED_STORAGE;
}

/* A uniform member becomes the other kind's draw. One with fields keeps them, and changes by as
 * much as that draw differs from the baseline. Both draws scatter, so this errs on the wide side.
 */
static psc_status change_kind(psc_scope *scope, const psc_ensemble *ensemble, const baseline *base,
                              const psc_uniform_fit *fit, size_t draw, psc_member *member) {
  const psc_member other = member_of_fit(fit, draw);
  const bool anew = ensemble->uniform;
  const double log_kappa = *member->values[PSC_MEAN_LOG_KAPPA];
  const double stored =
      anew ? 0 : log(psc_member_storage(base->problem, member, base->duration)) - base->log_storage;

  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_scalar_prior *scalar = &fit->scalar_priors[u];
    if (is_of_the_kind(u)) member->values[u] = NULL;
    if (is_of_the_kind(u) && other.values[u]) PSC_NEW(scope, member->values[u], 1);
    if (!member->values[u] || !other.values[u]) continue;

    for (size_t k = 0; k < scalar->count; k++) {
      double *value = &member->values[u][k];
      if (is_storage(u) || is_of_the_kind(u))
        *value = other.values[u][k] + (is_storage(u) && scalar->sd[k] > 0 ? stored : 0);
      else if (scalar->sd[k] > 0 && anew)
        *value = other.values[u][k];
      else if (scalar->sd[k] > 0 && psc_unknown_table[u].subject == PSC_OF_FLOW)
        *value += other.values[u][k] - base->means[u][k];
    }
  }

  member->kind = fit->kind;
  member->shift = *member->values[PSC_MEAN_LOG_KAPPA] - log_kappa;
  member->kappa.mean += member->shift;
  return PSC_OK;
}

/* The member without its kind's own terms. It keeps the storage that the tests saw. */
static psc_status make_confined(psc_scope *scope, const baseline *base, psc_member *member) {
  const double log_storage = log(psc_member_storage(base->problem, member, base->duration));
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (is_of_the_kind(u) && base->problem->scalar_priors[u].count == 0) member->values[u] = NULL;
  member->kind = PSC_CONFINED;
  if (!psc_has_series(base->sampled, PSC_LOG_STORAGE) || member->values[PSC_LOG_DELAYED_STORAGE])
    return PSC_OK;

  PSC_NEW(scope, member->values[PSC_LOG_STORAGE], 1);
  *member->values[PSC_LOG_STORAGE] = log_storage;
  return PSC_OK;
}

static double misfit_of(psc_likelihood *likelihood, const psc_member *member,
                        const double *predicted) {
  psc_parameters at = {0};
  memcpy(at.values, member->values, sizeof at.values);
  return psc_misfit(likelihood, &at, predicted, NULL, NULL);
}

/* A uniform fit readily takes ground that varies for leakage or delayed storage, which would make a
 * long forecast too small. So each member with fields may drop those terms, by the odds that its
 * readings give: one step of Barker's (1965) rule, from even odds. */
static psc_status try_confined(psc_scope *scope, const baseline *base, psc_ensemble *ensemble) {
  const size_t readings = base->problem->readings.count;
  psc_ensemble trial = *ensemble;
  psc_likelihood likelihood;
  double *own, *confined;
  PSC_NEW(scope, trial.members, trial.count);
  for (size_t k = 0; k < trial.count; k++) {
    trial.members[k] = ensemble->members[k];
    PSC_TRY(make_confined(scope, base, &trial.members[k]));
  }
  PSC_TRY(psc_ensemble_predict(
      scope, &trial, (psc_prediction_spec){.problem = base->problem, .draws = trial.count},
      &confined));

  PSC_NEW(scope, own, readings);
  PSC_TRY(psc_likelihood_new(scope, base->problem, &likelihood));
  for (size_t k = 0; k < trial.count; k++) {
    psc_member *member = &ensemble->members[k];
    if (member->kind != ensemble->study->prior->aquifer) continue;
    PSC_TRY(psc_chain_set_draw(ensemble->study->chains, PSC_PREDICTED, member->draw, own));
    const double loss = misfit_of(&likelihood, member, confined + k * readings) -
                        misfit_of(&likelihood, member, own);
    psc_random random = psc_random_at(0, 0, PSC_STREAM_FIT, member->draw);
    if (psc_uniform(&random) * (1 + exp(loss)) < 1) *member = trial.members[k];
  }
  return PSC_OK;
}

psc_status psc_mix_kinds(psc_scope *scope, psc_ensemble *ensemble) {
  const psc_analysis *analysis = ensemble->study->uniform;
  baseline base;
  PSC_TRY(baseline_new(scope, ensemble->study, &base));
  for (size_t k = 0; k < ensemble->count; k++) {
    double left = fmod(((double)k + 0.5) * GOLDEN, 1);
    size_t kind = 0;
    while (kind + 1 < analysis->count && left >= analysis->fits[kind].probability)
      left -= analysis->fits[kind++].probability;
    if (kind != analysis->best)
      PSC_TRY(change_kind(scope, ensemble, &base, &analysis->fits[kind],
                          k * analysis->draws / ensemble->count, &ensemble->members[k]));
  }

  const bool in_doubt = !ensemble->uniform && ensemble->study->prior->aquifer != PSC_CONFINED;
  return in_doubt ? try_confined(scope, &base, ensemble) : PSC_OK;
}
