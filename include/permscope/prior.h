/* Priors map a standard normal latent vector to a field and its scalars, and give gradients by
 * their adjoint.
 */
#ifndef PERMSCOPE_PRIOR_H
#define PERMSCOPE_PRIOR_H

#include <permscope/prior/field.h>
#include <permscope/prior/storage_ridge.h>
#include <permscope/problem.h>

enum { PSC_MAX_FACIES = 8, PSC_MOST_HYPERPARAMETERS = 8 };

/* What boreholes show: in each of `count` cells, a value of log_kappa or a facies. */
typedef struct {
  size_t count;
  size_t *cell;
  double *value, *sigma; /* where sigma is 0, the value is a facies' number */
} psc_known;

/* The latent vector holds the modes of the level, the facies' values, the entries of the scalar
 * priors that are not known, and then the modes of any storage field and of any texture. Those two
 * exist if their sizes are stated among the scalar priors. */
typedef struct {
  psc_mesh mesh;
  psc_modes modes;
  double variance, tv; /* where a scalar prior states the variance, this is its median */
  double length[2];    /* likewise; of the kernel, or of a block */
  psc_scalar_prior scalar_priors[PSC_UNKNOWNS]; /* the mean is always stated */
  psc_aquifer_kind aquifer;                     /* that the scalar priors are of */
  /* A level set: facies k + 1 takes over where the level passes thresholds[k]. */
  size_t facies;
  double *facies_mean, *facies_sd, *thresholds;
  double width; /* of the logistic steps, in units of the level */
  psc_known known;
  psc_storage_ridge ridge; /* a sampler may set it; no file of a prior holds it */
} psc_prior;

size_t psc_prior_dimension(const psc_prior *prior);
/* Where an unknown's entries start in the latent vector. */
size_t psc_prior_offset(const psc_prior *prior, psc_unknown unknown);
/* Lists where the latent vector holds what scales the fields' modes: their variances and lengths.
 */
size_t psc_prior_hyperparameters(const psc_prior *prior, size_t places[PSC_MOST_HYPERPARAMETERS]);
/* Takes over those of the problem's scalar priors that the prior does not state itself. */
psc_status psc_prior_adopt(psc_scope *scope, const psc_problem *problem, psc_prior *prior);
/* The latent vector at which a search should begin. */
void psc_prior_start(const psc_prior *prior, double *latent);
/* Takes coordinates for the latent vector in which the ridge between the storages is straight. */
void psc_prior_straighten(psc_prior *prior, const psc_readings *readings, const double *mode);
psc_status psc_prior_check(psc_scope *scope, const psc_prior *prior);
uint64_t psc_prior_fingerprint(const psc_prior *prior);
size_t psc_facies_of(const psc_prior *prior, double level);

/* A prior's work space, holding the parameters at the last latent vector. */
typedef struct psc_prior_map psc_prior_map;

/* What makes a field from the unit Gaussian one and `count` latent values of its own. */
typedef struct {
  psc_status (*start)(psc_scope *scope, psc_prior_map *map);
  void (*forward)(psc_prior_map *map, const double *own);
  /* Turns the gradient by log_kappa into one by the level, in place, and one by its own values. */
  void (*adjoint)(psc_prior_map *map, psc_parameters *by, double *by_own);
  /* The share of the cells that lie between facies, and its gradient by the level. May be NULL. */
  double (*blur)(const psc_prior_map *map, double *by_level);
} psc_shape_ops;

extern const psc_shape_ops psc_shape_gaussian, psc_shape_level_set;

struct psc_prior_map {
  const psc_prior *prior;
  const psc_shape_ops *shape;
  const psc_kernels *kernels;
  double width; /* starts as the prior's; a search may widen it */
  psc_parameters at;
  double *latent; /* in the prior's own coordinates */
  psc_ridge_change ridge;
  double *level;
  double values[PSC_MAX_FACIES];
  psc_gaussian_field field;
  double *texture, *steps;
  double *by_latent;
  /* For the boreholes: */
  psc_parameters by_known;
  double *by_level, *residuals;
};

psc_status psc_prior_map_new(psc_scope *scope, const psc_prior *prior, psc_prior_map *map);
void psc_prior_forward(psc_prior_map *map, const double *latent);
/* Room for a gradient by the map's parameters. */
psc_status psc_prior_gradient_new(psc_scope *scope, const psc_prior_map *map, psc_parameters *by);
/* At the last forward pass. Spoils `by`. */
void psc_prior_adjoint(psc_prior_map *map, psc_parameters *by, double *by_latent);

/* As psc_prior_adjoint, with a further gradient by the level itself. */
void psc_prior_adjoint_with(psc_prior_map *map, psc_parameters *by, const double *by_level,
                            double *by_latent);
/* The logarithm of what multiplies each latent value of a field at the last forward pass; 0 for the
 * others.
 */
void psc_prior_log_scales(const psc_prior_map *map, double *log_scales);
double psc_prior_flops(const psc_prior_map *map);

/* Minus the log likelihood of the boreholes at the last forward pass. Adds its gradient, unless
 * given NULL.
 */
double psc_known_misfit(psc_prior_map *map, double *by_latent);
/* Adds the gradient of weights . residuals, which are in their sds. */
void psc_known_adjoint(psc_prior_map *map, const double *weights, double *by_latent);

static inline double psc_prior_mean(const psc_prior_map *map) {
  return *map->at.values[PSC_MEAN_LOG_KAPPA];
}

/* Returns weight times the blur at the last forward pass, and adds its gradient. `work` is a field.
 */
double psc_prior_blur(psc_prior_map *map, double weight, double *work, double *by_latent);

/* The total variation, weight * sum of area * sqrt(|forward differences|^2 + smoothing^2). */
typedef struct {
  const psc_kernels *kernels;
  const psc_mesh *mesh;
  double weight;
  double typical_slope; /* under the prior: the scale for any smoothing */
  double *inverse_dx, *gx, *gy;
} psc_tv;

psc_status psc_tv_new(psc_scope *scope, const psc_prior *prior, psc_tv *tv);
/* Adds the derivative to `gradient`, unless that is NULL. */
double psc_tv_value(const psc_tv *tv, const double *field, double smoothing, double *gradient);
/* The Hessian is a 2 x 2 tensor on each cell's slope: xx, xy and yy in `tensors`. */
void psc_tv_add_tensors(const psc_tv *tv, const double *field, double smoothing, double share,
                        double *tensors);
void psc_tv_apply_tensors(const psc_tv *tv, const double *tensors, const double *field,
                          double *image);

#endif
