#include <permscope/prior/recipe.h>

#include <math.h>

const char *const psc_kernel_names[PSC_KERNELS + 1] = {"squared-exponential", "white", "matern",
                                                       NULL};

/* Data cannot choose the roughness, and a smooth prior claims to know what lies between wells. A
 * level's contours, though, should be lines. */
static const double ROUGH = 0.5, SMOOTH = 2.5;
static const double FIXED_CUT = 1e-7, WAVES_CUT = 1e-3;

/* Log-normal priors, bent to stay under a ceiling. */
typedef struct {
  double median, log_sd, most;
} range;

static const range VARIANCE = {0.7, 1.1, 12}, STORAGE_VARIANCE = {0.3, 1.3, 8},
                   TEXTURE = {0.15, 0.8, 1.5};
/* The length's median and its ceiling are in spans of the core. It stays above a share of the
 * median, and above what the cells can show. */
static const range LENGTH = {0.15, 0.6, 1.5};
static const double SHORTEST_SHARE = 0.3, FEWEST_CELLS = 1.5;

static psc_status state_range(psc_scope *scope, size_t count, range usual,
                              psc_scalar_prior *scalar) {
  PSC_TRY(psc_scalar_prior_new(scope, count, log(usual.median), usual.log_sd, scalar));
  scalar->capped = true;
  scalar->ceiling = log(usual.most);
  return PSC_OK;
}

static psc_status state_size(psc_scope *scope, psc_size size, range usual,
                             psc_scalar_prior *scalar) {
  if (size.inferred) return state_range(scope, 1, usual, scalar);
  return size.value > 0 ? psc_scalar_prior_new(scope, 1, log(size.value), 0, scalar) : PSC_OK;
}

static double core_width(const psc_axis *axis) {
  return (psc_core_high(axis) - psc_core_low(axis)) / (double)psc_core_cells(axis);
}

static psc_status state_length(psc_scope *scope, psc_prior *prior) {
  const psc_axis *x = &prior->mesh.x, *y = &prior->mesh.y;
  const double span = fmax(psc_core_high(x) - psc_core_low(x), psc_core_high(y) - psc_core_low(y));
  const double finest = FEWEST_CELLS * fmin(core_width(x), core_width(y));
  const double median = fmax(LENGTH.median * span, 2 * finest);
  prior->length[0] = prior->length[1] = median;

  psc_scalar_prior *scalar = &prior->scalar_priors[PSC_LOG_LENGTH];
  const range usual = {median, LENGTH.log_sd, median * LENGTH.most / LENGTH.median};
  PSC_TRY(state_range(scope, 2, usual, scalar));
  scalar->floored = true;
  scalar->floor = log(fmax(SHORTEST_SHARE * median, finest));
  return PSC_OK;
}

static psc_status make_waves(psc_scope *scope, const psc_recipe *recipe, psc_prior *prior) {
  const psc_scalar_prior *length = &prior->scalar_priors[PSC_LOG_LENGTH];
  psc_wave_spec spec = {.cut = recipe->cut > 0 ? recipe->cut : WAVES_CUT,
                        .points = prior->facies > 0};
  if (recipe->kernel == PSC_MATERN)
    spec.smoothness = recipe->smoothness > 0 ? recipe->smoothness : prior->facies ? SMOOTH : ROUGH;
  for (size_t d = 0; d < 2; d++) {
    spec.usual[d] = prior->length[d];
    spec.shortest[d] = length->count > 0 ? exp(length->floor) : prior->length[d];
  }
  return psc_modes_waves(scope, &prior->mesh, spec, &prior->modes);
}

static psc_status make_modes(psc_scope *scope, const psc_recipe *recipe, psc_prior *prior) {
  if (recipe->length_inferred) PSC_TRY(state_length(scope, prior));
  if (recipe->kernel == PSC_WHITE)
    return psc_modes_blocks(scope, &prior->mesh, recipe->blocks, &prior->modes);
  if (recipe->kernel == PSC_MATERN || recipe->length_inferred)
    return make_waves(scope, recipe, prior);
  return psc_modes_smooth(scope, &prior->mesh, prior->length,
                          recipe->cut > 0 ? recipe->cut : FIXED_CUT, &prior->modes);
}

psc_status psc_recipe_follow(psc_scope *scope, psc_recipe recipe, psc_prior *prior) {
  const psc_axis *axes[] = {&prior->mesh.x, &prior->mesh.y};
  for (size_t d = 0; d < 2; d++) {
    if (recipe.blocks[d] == 0) recipe.blocks[d] = axes[d]->n;
    const double block =
        axes[d]->widths[axes[d]->n / 2] * (double)axes[d]->n / (double)recipe.blocks[d];
    prior->length[d] = recipe.length[d] > 0 ? recipe.length[d] : block;
  }
  prior->variance = recipe.variance.inferred ? VARIANCE.median : recipe.variance.value;
  if (prior->variance <= 0) return PSC_OK;

  psc_scalar_prior *scalar_priors = prior->scalar_priors;
  if (recipe.variance.inferred)
    PSC_TRY(state_range(scope, 1, VARIANCE, &scalar_priors[PSC_LOG_VARIANCE]));
  PSC_TRY(state_size(scope, recipe.storage_variance, STORAGE_VARIANCE,
                     &scalar_priors[PSC_LOG_STORAGE_VARIANCE]));
  PSC_TRY(state_size(scope, recipe.texture, TEXTURE, &scalar_priors[PSC_LOG_TEXTURE]));
  return make_modes(scope, &recipe, prior);
}
