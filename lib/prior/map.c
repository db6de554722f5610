/* From a latent vector to the fields and the unknowns, and a gradient back. */
#include <permscope/prior.h>

#include <float.h>
#include <math.h>

/* A further Gaussian field, whose sd is the unknown `size`, to this power. */
typedef struct {
  psc_unknown size;
  double power;
} extra_field;

static const extra_field STORAGE = {PSC_LOG_STORAGE_VARIANCE, 0.5}, TEXTURE = {PSC_LOG_TEXTURE, 1};

static bool has(const psc_prior *prior, extra_field extra) {
  return prior->scalar_priors[extra.size].count > 0;
}

static size_t offset_of(const psc_prior_map *map, extra_field extra) {
  const bool second = extra.size == TEXTURE.size && has(map->prior, STORAGE);
  return psc_prior_offset(map->prior, PSC_UNKNOWNS) + (second ? map->field.count : 0);
}

static double log_sd_of(const psc_prior_map *map, extra_field extra) {
  return extra.power * *map->at.values[extra.size];
}

psc_status psc_prior_map_new(psc_scope *scope, const psc_prior *prior, psc_prior_map *map) {
  const size_t cells = psc_mesh_cells(&prior->mesh);
  *map = (psc_prior_map){.prior = prior,
                         .shape = prior->facies ? &psc_shape_level_set : &psc_shape_gaussian,
                         .width = prior->width};
  PSC_TRY(psc_gaussian_field_new(scope, &prior->mesh, &prior->modes, &map->field));
  PSC_TRY(psc_parameters_new(scope, cells, has(prior, STORAGE), prior->scalar_priors, &map->at));
  PSC_NEW(scope, map->level, cells);
  PSC_NEW(scope, map->latent, psc_prior_dimension(prior));
  if (has(prior, TEXTURE)) PSC_NEW(scope, map->texture, cells);
  PSC_NEW(scope, map->by_latent, psc_prior_dimension(prior));

  if (prior->known.count > 0) {
    PSC_TRY(psc_prior_gradient_new(scope, map, &map->by_known));
    PSC_NEW(scope, map->by_level, cells);
    PSC_NEW(scope, map->residuals, prior->known.count);
  }
  return map->shape->start ? map->shape->start(scope, map) : PSC_OK;
}

psc_status psc_prior_gradient_new(psc_scope *scope, const psc_prior_map *map, psc_parameters *by) {
  return psc_parameters_new(scope, psc_mesh_cells(&map->prior->mesh), map->at.storage_field != NULL,
                            map->prior->scalar_priors, by);
}

static void extra_forward(psc_prior_map *map, extra_field extra, double *values) {
  psc_gaussian_field_forward(&map->field, map->latent + offset_of(map, extra),
                             exp(log_sd_of(map, extra)), values);
}

void psc_prior_forward(psc_prior_map *map, const double *latent) {
  const psc_prior *prior = map->prior;
  psc_copy(psc_prior_dimension(prior), latent, map->latent);
  map->ridge = psc_ridge_forward(&prior->ridge, map->latent);
  latent = map->latent;
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (prior->scalar_priors[u].count > 0)
      psc_scalar_prior_forward(&prior->scalar_priors[u], latent + psc_prior_offset(prior, u),
                               map->at.values[u]);

  const double *log_length = map->at.values[PSC_LOG_LENGTH];
  psc_gaussian_field_tune(&map->field,
                          log_length ? (const double[]){exp(log_length[0]), exp(log_length[1])}
                                     : prior->length);
  psc_gaussian_field_forward(&map->field, latent, 1, map->level);
  map->shape->forward(map, latent + map->field.count);

  if (has(prior, STORAGE)) extra_forward(map, STORAGE, map->at.storage_field);
  if (has(prior, TEXTURE)) {
    extra_forward(map, TEXTURE, map->texture);
    psc_axpy(psc_mesh_cells(&prior->mesh), 1, map->texture, map->at.log_kappa);
  }
}

static void extra_adjoint(psc_prior_map *map, extra_field extra, const double *by_values,
                          psc_parameters *by, double *by_latent) {
  const size_t offset = offset_of(map, extra);
  *by->values[extra.size] +=
      extra.power * psc_gaussian_field_adjoint(&map->field, map->latent + offset,
                                               exp(log_sd_of(map, extra)), by_values,
                                               by_latent + offset, by->values[PSC_LOG_LENGTH]);
}

static void unknown_adjoint(const psc_prior_map *map, psc_unknown unknown, const double *by_values,
                            double *by_latent) {
  if (map->prior->scalar_priors[unknown].count == 0) return;
  const size_t offset = psc_prior_offset(map->prior, unknown);
  psc_scalar_prior_adjoint(&map->prior->scalar_priors[unknown], map->latent + offset, by_values,
                           by_latent + offset);
}

void psc_prior_adjoint_with(psc_prior_map *map, psc_parameters *by, const double *by_level,
                            double *by_latent) {
  const psc_prior *prior = map->prior;
  const size_t cells = psc_mesh_cells(&prior->mesh);
  if (has(prior, STORAGE)) extra_adjoint(map, STORAGE, by->storage_field, by, by_latent);
  if (has(prior, TEXTURE)) extra_adjoint(map, TEXTURE, by->log_kappa, by, by_latent);

  *by->values[PSC_MEAN_LOG_KAPPA] += psc_sum(cells, by->log_kappa);

  map->shape->adjoint(map, by, by_latent + map->field.count);
  if (by_level) psc_axpy(cells, 1, by_level, by->log_kappa);
  psc_gaussian_field_adjoint(&map->field, map->latent, 1, by->log_kappa, by_latent,
                             by->values[PSC_LOG_LENGTH]);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) unknown_adjoint(map, u, by->values[u], by_latent);
  psc_ridge_adjoint(&prior->ridge, &map->ridge, by_latent);
}

void psc_prior_adjoint(psc_prior_map *map, psc_parameters *by, double *by_latent) {
  psc_prior_adjoint_with(map, by, NULL, by_latent);
}

double psc_prior_blur(psc_prior_map *map, double weight, double *work, double *by_latent) {
  if (weight == 0 || !map->shape->blur) return 0;
  const double blur = map->shape->blur(map, work);
  if (!by_latent) return weight * blur;

  double by_log_length[2] = {0};
  psc_zero(psc_prior_dimension(map->prior), map->by_latent);
  psc_gaussian_field_adjoint(&map->field, map->latent, 1, work, map->by_latent, by_log_length);
  unknown_adjoint(map, PSC_LOG_LENGTH, by_log_length, map->by_latent);
  psc_axpy(psc_prior_dimension(map->prior), weight, map->by_latent, by_latent);
  return weight * blur;
}

static void fill_log_scales(const psc_prior_map *map, double log_sd, double *log_scales) {
  for (size_t k = 0; k < map->field.count; k++)
    log_scales[k] = log_sd + log(fmax(map->field.sizes[k], DBL_MIN));
}

void psc_prior_log_scales(const psc_prior_map *map, double *log_scales) {
  const double *log_variance = map->at.values[PSC_LOG_VARIANCE];
  psc_zero(psc_prior_dimension(map->prior), log_scales);
  fill_log_scales(map, log_variance ? *log_variance / 2 : 0, log_scales);
  if (has(map->prior, STORAGE))
    fill_log_scales(map, log_sd_of(map, STORAGE), log_scales + offset_of(map, STORAGE));
  if (has(map->prior, TEXTURE))
    fill_log_scales(map, log_sd_of(map, TEXTURE), log_scales + offset_of(map, TEXTURE));
}

double psc_prior_flops(const psc_prior_map *map) {
  const double fields = 1 + has(map->prior, STORAGE) + has(map->prior, TEXTURE);
  return fields * psc_gaussian_field_flops(&map->field);
}
