/* permscope's models and posteriors, for your own samplers and priors. This is the one public
 * header; library.md in the manual has examples. Link with `pkg-config --libs permscope`.
 *
 * A field holds the natural logarithm of kappa in each cell, padding included, as (y, x): x runs
 * fastest, and the first row is the lowest y. The library never prints, and never ends the process.
 * One thread at a time may use a model, and separate models may run on separate threads. */
#ifndef PERMSCOPE_H
#define PERMSCOPE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef struct permscope_model permscope_model;

/* What the functions return. After a failure their outputs are undefined, permscope_message tells
 * the cause, and the model can still be used. */
enum {
  PERMSCOPE_OK = 0,
  PERMSCOPE_BAD_ARGUMENT = 1, /* NULL, or a value that is not finite */
  PERMSCOPE_UNAVAILABLE = 2,  /* the model has no gradient, no prior or no data */
  PERMSCOPE_UNSOLVABLE = 3    /* the field is too extreme; a sampler should reject it */
};

/* `flags` are those of the tools, such as {"--problem", "problem.nc", "--data", "data.nc", NULL}.
 * They may also be --prior, --model, --basis, --functions and --correction. On failure it returns
 * NULL, and puts the cause in `error` unless that is NULL. No file stays open. */
permscope_model *permscope_open(const char *const flags[], char *error, size_t error_size);
void permscope_close(permscope_model *model);

/* The lengths of a field, of the predictions, and of a latent vector, which is 0 without a prior.
 */
size_t permscope_cells(const permscope_model *model);
size_t permscope_readings(const permscope_model *model);
size_t permscope_dimension(const permscope_model *model);
/* A field's cells along y and along x. */
int permscope_shape(const permscope_model *model, size_t *rows, size_t *columns);

/* These two take any field. The other unknowns, such as the storage, are held at the prior's
 * starting values; without a prior, at the problem's. The likelihood is that of the fitted
 * readings, up to a constant. `gradient` is by log_kappa, and may be NULL. */
int permscope_predict(permscope_model *model, const double *log_kappa, double *predicted);
int permscope_log_likelihood(permscope_model *model, const double *log_kappa, double *value,
                             double *gradient);

/* The prior turns a standard normal latent vector into a field and the other unknowns. This is the
 * density that the samplers draw from, up to a constant; it includes -latent . latent / 2.
 * `gradient` is by the latent vector, and may be NULL. */
int permscope_log_posterior(permscope_model *model, const double *latent, double *value,
                            double *gradient);
int permscope_field(permscope_model *model, const double *latent, double *log_kappa);

/* The cause of the model's last failure, and the notes and warnings from opening it, one a line.
 * Either may be empty. They are valid until the next call with this model. */
const char *permscope_message(const permscope_model *model);
const char *permscope_notes(const permscope_model *model);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
