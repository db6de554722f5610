/* Priors map a standard normal latent vector to a field and its scalars, and pull a gradient back.
 */
#ifndef PERMSCOPE_PRIOR_H
#define PERMSCOPE_PRIOR_H

#include <permscope/problem.h>

enum { PSC_MAX_FACIES = 8 };

/* A Gaussian field of unit variance with a Kronecker covariance: in_y' Z in_x, where row j of Z
 * holds `kept[j]` latent values and then zeros. */
typedef struct {
  size_t count_x, count_y;
  double *in_x, *in_y; /* [count][cells along the axis] */
  size_t *kept;
} psc_modes;

/* Drops the weakest modes, as long as they hold no more than the share `cut` of the variance. */
psc_status psc_modes_smooth(psc_scope *scope, const psc_mesh *mesh, const double length[2],
                            double cut, psc_modes *modes);
psc_status psc_modes_blocks(psc_scope *scope, const psc_mesh *mesh, const size_t blocks[2],
                            psc_modes *modes);
size_t psc_modes_count(const psc_modes *modes);

/* The latent vector holds the modes, the facies' values, and then the entries of the beliefs that
 * are not known. */
typedef struct {
  psc_mesh mesh;
  psc_modes modes;
  double variance, tv;
  double length[2];                 /* of the kernel, or of a block */
  psc_belief beliefs[PSC_UNKNOWNS]; /* the mean is always stated */
  psc_aquifer_kind aquifer;         /* that the beliefs are of */
  /* A level set: facies k + 1 takes over where the level passes thresholds[k]. */
  size_t facies;
  double *facies_mean, *facies_sd, *thresholds;
  double width; /* of the logistic steps, in units of the level */
} psc_prior;

size_t psc_prior_dimension(const psc_prior *prior);
/* Where an unknown's entries start in the latent vector. */
size_t psc_prior_offset(const psc_prior *prior, psc_unknown unknown);
/* Takes over those of the problem's beliefs that the prior does not state itself. */
psc_status psc_prior_adopt(psc_scope *scope, const psc_problem *problem, psc_prior *prior);
/* The latent vector at which a search should begin. */
void psc_prior_start(const psc_prior *prior, double *latent);
psc_status psc_prior_check(psc_scope *scope, const psc_prior *prior);
uint64_t psc_prior_fingerprint(const psc_prior *prior);
size_t psc_facies_of(const psc_prior *prior, double level);

/* A prior's work space, holding the parameters at the last latent vector. */
typedef struct psc_prior_map psc_prior_map;

/* What makes a field from the unit Gaussian one and `count` latent values of its own. */
typedef struct {
  psc_status (*start)(psc_scope *scope, psc_prior_map *map);
  void (*push)(psc_prior_map *map, const double *own);
  /* Turns a gradient by the field into one by the level, in place, and one by its own values. */
  void (*pull)(psc_prior_map *map, double *gradient, double *by_own);
  /* The share of the cells that lie between facies, and its gradient by the level. May be NULL. */
  double (*blur)(const psc_prior_map *map, double *by_level);
} psc_shape_ops;

extern const psc_shape_ops psc_shape_gaussian, psc_shape_level_set;

struct psc_prior_map {
  const psc_prior *prior;
  const psc_shape_ops *shape;
  const psc_kernels *kernels;
  double width;     /* starts as the prior's; a search may widen it */
  bool values_held; /* a search may keep the facies at their prior means */
  psc_parameters at;
  double *latent, *level;
  double values[PSC_MAX_FACIES];
  double *grid, *half, *steps;
};

psc_status psc_prior_map_new(psc_scope *scope, const psc_prior *prior, psc_prior_map *map);
void psc_prior_push(psc_prior_map *map, const double *latent);
/* Room for a gradient by the map's parameters. */
psc_status psc_prior_gradient_new(psc_scope *scope, const psc_prior_map *map, psc_parameters *by);
/* At the last push. Spoils `by`. */
void psc_prior_pull(psc_prior_map *map, psc_parameters *by, double *by_latent);

static inline double psc_prior_mean(const psc_prior_map *map) {
  return *map->at.values[PSC_MEAN_LOG_KAPPA];
}

/* Returns weight times the blur at the last push, and adds its gradient. `work` is a field. */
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
