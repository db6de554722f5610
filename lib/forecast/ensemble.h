/* The aquifers that a study leaves possible, as equally likely members. */
#ifndef PERMSCOPE_FORECAST_ENSEMBLE_H
#define PERMSCOPE_FORECAST_ENSEMBLE_H

#include <permscope/forecast.h>

/* The prior of a field, where no reading informs it. */
typedef struct {
  double mean, sd;
} psc_spread;

typedef struct {
  size_t draw; /* of the chains, which has its fields */
  psc_aquifer_kind kind;
  double *values[PSC_UNKNOWNS];
  double shift; /* added to that draw's log_kappa */
  psc_spread kappa;
} psc_member;

typedef struct {
  const psc_inference *study;
  size_t count;
  psc_member *members; /* in the order of the chains, with the kinds evenly mixed */
  bool uniform;        /* each has one transmissivity and one storage */
  double shares[PSC_AQUIFER_KINDS];
  uint64_t fingerprint;
} psc_ensemble;

/* `site` is the study's problem, perhaps with more wells. */
psc_status psc_ensemble_new(psc_scope *scope, const psc_inference *study, const psc_problem *site,
                            size_t most, psc_ensemble *ensemble);
/* Turns some members, which all start as the chains' kind of aquifer, into the other kinds. */
psc_status psc_mix_kinds(psc_scope *scope, psc_ensemble *ensemble);
/* On the study's mesh. `storage_field` is left alone if the study has none. */
psc_status psc_member_fields(const psc_ensemble *ensemble, const psc_member *member,
                             double *log_kappa, double *storage_field);
/* The storage that has come into play after `time`. */
double psc_member_storage(const psc_problem *problem, const psc_member *member, double time);
/* How far a drawdown spreads in `time`, in the member of this rank among all, from 0 to 1. */
psc_status psc_ensemble_reach(psc_scope *scope, const psc_ensemble *ensemble, double time,
                              double rank, double *reach);

/* The member that stands for draw `k` of `draws`. */
static inline size_t psc_member_index(const psc_ensemble *ensemble, size_t k, size_t draws) {
  return k * ensemble->count / draws;
}

/* Gives a plan's problem the mesh that it needs, or none. */
psc_status psc_plan_domain(psc_scope *scope, const psc_ensemble *ensemble, const psc_plan *plan,
                           psc_problem *problem);
/* Solves a uniform, unbounded aquifer exactly, if that is what the members are. */
psc_status psc_drop_needless_grid(psc_scope *scope, const psc_ensemble *ensemble,
                                  psc_problem *problem);

/* Carries fields from the study's mesh to one that divides its padding and goes on beyond it. */
typedef struct psc_continuation psc_continuation;
psc_status psc_continuation_new(psc_scope *scope, const psc_prior *prior, const psc_mesh *mesh,
                                psc_continuation **continuation);
void psc_continue_field(psc_continuation *continuation, const double *known, psc_spread spread,
                        const double length[2], psc_random *random, double *field);
/* Storage adds up, so a divided cell must keep its mean and not that of its logarithm. */
void psc_keep_volumes(psc_continuation *continuation, const double *known, double *log_storage);

typedef struct {
  const psc_problem *problem;
  size_t draws;
  uint64_t seed;
  bool linear; /* leave the well losses out */
} psc_prediction_spec;

/* `predicted` is [draw][reading]. */
psc_status psc_ensemble_predict(psc_scope *scope, const psc_ensemble *ensemble,
                                psc_prediction_spec spec, double **predicted);
/* Multiplies them by the error of the model itself: a factor for each point of each test. */
void psc_add_model_error(const psc_ensemble *ensemble, psc_prediction_spec spec, double *predicted);

#endif
