/* Work over many fields: batches of predictions, training, and the paper's two studies. */
#ifndef PERMSCOPE_STUDY_SWEEPS_H
#define PERMSCOPE_STUDY_SWEEPS_H

#include <permscope/chain/run.h>
#include <permscope/statistics.h>
#include <permscope/study/field_set.h>

/* Predicts for many fields on every core, a batch at a time. */
typedef struct psc_batch psc_batch;

struct psc_batch {
  size_t size;
  /* The inputs, by field. What is NULL is as the problem states it. */
  double *log_kappa, *storage_field, *values[PSC_UNKNOWNS];
  size_t widths[PSC_UNKNOWNS];
  double *predicted;
  bool *solved;
  psc_scope *scope;
  const psc_experiment *experiment;
  psc_model_spec spec;
  psc_team team;
};

/* `fields` is how many there will be in all. */
psc_status psc_batch_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         size_t fields, psc_batch **batch);
/* Make room for inputs other than log_kappa. */
psc_status psc_batch_take(psc_batch *batch, psc_unknown unknown, size_t width);
psc_status psc_batch_take_storage_field(psc_batch *batch);
psc_parameters psc_batch_item(const psc_batch *batch, size_t item);
/* `first` numbers the fields in the message if one cannot be solved. */
psc_status psc_batch_run(psc_scope *scope, psc_batch *batch, size_t first, size_t count);
/* Loads `count` of `wanted` evenly spaced draws, from number `first` on. */
psc_status psc_batch_read(psc_batch *batch, const psc_field_set *set, size_t wanted, size_t first,
                          size_t count);
psc_status psc_batch_load(psc_batch *batch, const psc_chain_set *set, size_t wanted, size_t first,
                          size_t count);
/* Loads the parameters of a prior's last forward pass. */
psc_status psc_batch_put(psc_batch *batch, size_t item, const psc_prior_map *map);
/* A seeded draw of the prior, its TV term aside. `latent` is work space. */
void psc_prior_draw(psc_prior_map *map, uint64_t seed, psc_stream stream, uint64_t index,
                    double *latent);

/* Words for the user if a pumping study's drawdown reaches the outer boundary; else NULL. */
psc_status psc_boundary_warning(psc_scope *scope, const psc_problem *problem,
                                const psc_parameters *at, const char **warning);

enum { PSC_TRAINING_SAMPLES = 200 };
/* What a basis remembers of its prior: the variance, and the lengths in cells. */
void psc_training_of(const psc_prior *prior, double training[3]);
psc_status psc_basis_train(psc_scope *scope, const psc_prior *prior, size_t terms, size_t samples,
                           uint64_t seed, psc_basis *basis);
/* The same on neighbourhoods from all over the given fields. */
psc_status psc_basis_train_on(psc_scope *scope, const psc_field_set *fields, size_t terms,
                              size_t samples, psc_basis *basis);

/* Linearises the error of `spec` at the parameters that `centre` holds, along its prior's modes. */
psc_status psc_correction_fit(psc_scope *scope, const psc_experiment *experiment,
                              psc_model_spec spec, const psc_prior_map *centre, size_t most_modes,
                              uint64_t seed, psc_correction *correction);

/* The columns of the two studies' files. */
enum {
  PSC_E_MODEL,
  PSC_E_FUNCTIONS,
  PSC_E_TERMS,
  PSC_E_INFINITY,
  PSC_E_TWO,
  PSC_E_SECONDS,
  PSC_E_PAPER_INFINITY,
  PSC_E_PAPER_TWO,
  PSC_E_PAPER_SECONDS,
  PSC_ERROR_COLUMNS
};
enum {
  PSC_K_FUNCTIONS,
  PSC_K_DIVERGENCE,
  PSC_K_ERROR,
  PSC_K_SD,
  PSC_K_EFFECTIVE,
  PSC_K_FORWARD,
  PSC_K_FORWARD_ERROR,
  PSC_KL_COLUMNS
};

typedef struct {
  const char *name, *meaning;
  double *values;
} psc_column;

typedef struct {
  size_t rows;
  psc_column columns[PSC_ERROR_COLUMNS];
  const char *text; /* the table as printed */
} psc_study;

/* `kind` is "errors" or "kl". */
psc_status psc_study_new(psc_scope *scope, const char *kind, size_t rows, psc_study *study);
psc_status psc_study_write(psc_job *job, const char *path, const char *kind, psc_study *study);
psc_status psc_study_read(psc_job *job, const char *path, const char *kind, psc_study *study);

/* Fills in the errors and times of the rows that `specs` describe, over draws of the prior. */
psc_status psc_error_sweep(psc_scope *scope, const psc_problem *problem, const psc_prior *prior,
                           const psc_model_spec *specs, size_t draws, uint64_t seed,
                           psc_observer observer, psc_study *study);
/* Fills in one row of a KL study from a chain of the surrogate `spec`. */
psc_status psc_kl_row(psc_scope *scope, const psc_experiment *experiment, const psc_prior *prior,
                      psc_model_spec spec, const psc_chain_set *set, size_t prior_draws,
                      uint64_t seed, size_t row, psc_study *study);

#endif
