/* Predicts by recurrences in time: for studies of heads, and wherever steps are taken. */
#ifndef PERMSCOPE_HEADS_H
#define PERMSCOPE_HEADS_H

#include <permscope/model/spec.h>

/* The sources are constant or switch on at known times, so every reading is a sum of step
 * responses. With K = M + shift A and T = inverse(K) M, a step response at any lag is a fixed
 * combination of the vectors
 *
 *     x[0] = one Euler step of size shift,   x[1] = T x[0],   x[k + 1] = p_k(T) x[1],
 *
 * where p_k are Chebyshev's polynomials on [0, 1], or the powers if every step is taken. A span
 * of lags shares one shift, and so one factorisation. docs/method.md derives this. */
typedef struct {
  uint32_t reading, point, row; /* of the span's coefficients */
} psc_response;

/* The sources that are no well: a forcing's lift and load, or its load as M times an initial head,
 * whose response is a decay. */
#define PSC_BACKGROUND SIZE_MAX
#define PSC_INITIAL (SIZE_MAX - 1)

/* At `start` in `test`, a source grows by `size`. */
typedef struct {
  size_t test, source;
  double start, size;
} psc_change;

typedef struct {
  size_t source; /* a pumped well, PSC_BACKGROUND or PSC_INITIAL */
  size_t count;
  psc_response *responses;
} psc_source;

typedef struct {
  double mass, shift; /* K's weights; a steady problem has 0 and 1 */
  bool powers;
  size_t length;        /* vectors */
  double *coefficients; /* [row][length]: one source's responses, summed, at one time */
  size_t source_count;
  psc_source *sources;
} psc_span;

/* The shift that covers lags from `first` to `last` with the fewest vectors, and their number:
 * SIZE_MAX if the span is too wide for the tolerance. */
typedef struct psc_chebyshev psc_chebyshev;
psc_status psc_chebyshev_new(psc_scope *scope, double dt, double tolerance, bool decay,
                             psc_chebyshev **series);
size_t psc_chebyshev_length(const psc_chebyshev *series, double first, double last, double *shift);
void psc_chebyshev_fit(const psc_chebyshev *series, double lag, double shift, size_t length,
                       double *coefficients);

typedef struct {
  size_t count;
  psc_span *spans;
} psc_spans;

/* How often the fine grid can be halved. */
size_t psc_heads_most_halvings(const psc_problem *problem);
/* For given changes, of which all or none are PSC_INITIAL; and for the problem's own pumping, or
 * else its background from time 0. */
psc_status psc_spans_of(psc_scope *scope, const psc_problem *problem, size_t count,
                        const psc_change *changes, psc_spans *spans);
psc_status psc_spans_new(psc_scope *scope, const psc_problem *problem, psc_spans *spans);
psc_status psc_stepping_new(psc_scope *scope, const psc_problem *problem,
                            const psc_forcing *forcing, const psc_spans *spans, psc_model_spec spec,
                            psc_model *model);

#endif
