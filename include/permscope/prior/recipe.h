/* Builds a prior's fields from the few numbers that a user gives. docs/priors.md has the reasons
 * for the defaults. */
#ifndef PERMSCOPE_PRIOR_RECIPE_H
#define PERMSCOPE_PRIOR_RECIPE_H

#include "permscope/prior.h"

typedef enum { PSC_SQUARED_EXPONENTIAL, PSC_WHITE, PSC_MATERN, PSC_KERNELS } psc_kernel;
extern const char *const psc_kernel_names[PSC_KERNELS + 1];

/* A size that is given, or left to the data. 0 and not inferred is none. */
typedef struct {
  double value;
  bool inferred;
} psc_size;

/* A 0 takes the default. */
typedef struct {
  psc_kernel kernel;
  double smoothness, cut;
  double length[2];
  bool length_inferred;
  size_t blocks[2];
  psc_size variance, storage_variance, texture;
} psc_recipe;

/* The prior has its mesh and its number of facies by then. A variance of 0 makes all uniform. */
psc_status psc_recipe_follow(psc_scope *scope, psc_recipe recipe, psc_prior *prior);

#endif
