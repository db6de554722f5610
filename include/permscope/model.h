/* Models map a field to predicted readings, and pull a gradient back. */
#ifndef PERMSCOPE_MODEL_H
#define PERMSCOPE_MODEL_H

#include <permscope/multiscale.h>

/* The sources are constant or switch on at known times, so every reading is a sum of step
 * responses. With K = M + shift A and T = inverse(K) M, a step response at any lag is a fixed
 * combination of the vectors
 *
 *     x[0] = one Euler step of size shift,   x[1] = T x[0],   x[k + 1] = p_k(T) x[1],
 *
 * where p_k are Chebyshev's polynomials on [0, 1], or the powers if every step is taken. A span
 * of lags shares one shift, and so one factorisation. docs/method.md derives this. */
typedef struct {
  uint32_t reading, point, lag;
  double weight;
} psc_response;

#define PSC_BACKGROUND SIZE_MAX

typedef struct {
  size_t source; /* a pumped well, or PSC_BACKGROUND */
  size_t count;
  psc_response *responses;
} psc_source;

typedef struct {
  double mass, shift; /* K's weights; a steady problem has 0 and 1 */
  bool powers;
  size_t length;        /* vectors */
  double *coefficients; /* [lag][length] */
  size_t source_count;
  psc_source *sources;
} psc_span;

/* The shift that covers lags from `first` to `last` with the fewest vectors, and their number:
 * SIZE_MAX if the span is too wide for the tolerance. */
typedef struct psc_chebyshev psc_chebyshev;
psc_status psc_chebyshev_new(psc_scope *scope, double dt, double tolerance, psc_chebyshev **series);
size_t psc_chebyshev_plan(const psc_chebyshev *series, double first, double last, double *shift);
void psc_chebyshev_fit(const psc_chebyshev *series, double lag, double shift, size_t length,
                       double *coefficients);

/* All that does not depend on the field. Models on any number of threads may share one. */
typedef struct {
  const psc_problem *problem;
  psc_forcing forcing;
  size_t span_count;
  psc_span *spans;
} psc_experiment;

psc_status psc_experiment_new(psc_scope *scope, const psc_problem *problem,
                              psc_experiment *experiment);

typedef enum { PSC_FINE, PSC_GMSFEM, PSC_LOCAL, PSC_VS, PSC_FROZEN, PSC_MODELS } psc_model_kind;
extern const char *const psc_model_names[PSC_MODELS + 1];

typedef struct {
  psc_model_kind kind;
  const psc_basis *basis; /* for all but PSC_FINE */
  bool gradient;          /* keep what psc_model_pull needs */
} psc_model_spec;

typedef struct psc_model psc_model;

static inline bool psc_model_has_gradient(psc_model_kind kind) {
  return kind == PSC_FINE || kind == PSC_FROZEN;
}

const psc_locals_ops *psc_model_locals(psc_model_kind kind);
psc_status psc_model_new(psc_scope *scope, const psc_experiment *experiment, psc_model_spec spec,
                         psc_model **model);
/* False if the field overflows or its matrix cannot be factored. */
bool psc_model_predict(psc_model *model, const double *log_kappa, double log_storage,
                       double *predicted);
/* The gradient of weights . predicted at the last prediction; it may be taken many times. */
void psc_model_pull(psc_model *model, const double *weights, double *by_log_kappa,
                    double *by_log_storage);
/* Floating-point operations in one prediction, padding aside. */
double psc_model_flops(const psc_model *model);
/* The processor time that it takes to build the local functions again for the last field. */
double psc_model_time_basis(psc_model *model);
/* The flops again, with operations that wait on memory counted several times: a stand-in for time.
 */
double psc_model_cost(const psc_model *model);

/* Words for the user if a pumping study's drawdown reaches the outer boundary; else NULL. */
psc_status psc_boundary_warning(psc_scope *scope, const psc_problem *problem,
                                const double *log_kappa, double log_storage, const char **warning);

/* An unbounded uniform aquifer. */
typedef struct {
  double transmissivity, storage, rms;
} psc_aquifer;

double psc_theis(const psc_problem *problem, size_t reading, double transmissivity, double storage);
/* Least squares over the fitted readings, weighted by their sigmas if they have any. */
psc_status psc_theis_fit(psc_scope *scope, const psc_problem *problem, psc_aquifer *aquifer);

#endif
