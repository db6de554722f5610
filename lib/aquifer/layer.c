/* What a gridless layer has around its wells: a straight boundary, and a disc of other ground. */
#include "layer.h"

void psc_layer_surround(const psc_problem *problem, const psc_parameters *at, psc_layer *layer) {
  if (!problem->gridless) return;
  const double *radius = psc_values_of(problem, at, PSC_LOG_DISC_RADIUS),
               *contrast = psc_values_of(problem, at, PSC_LOG_DISC_CONTRAST);
  layer->images = psc_images_at(problem, at);
  layer->disc =
      psc_has_value(PSC_LOG_DISC_RADIUS, radius) && psc_has_value(PSC_LOG_DISC_CONTRAST, contrast);
  layer->log_disc_radius = layer->disc ? *radius : 0;
  layer->log_disc_contrast = layer->disc ? *contrast : 0;
}

void psc_layer_surround_adjoint(const psc_layer *layer, const psc_layer *by_layer,
                                psc_parameters *by) {
  double *radius = by->values[PSC_LOG_DISC_RADIUS], *contrast = by->values[PSC_LOG_DISC_CONTRAST];
  psc_images_adjoint(&layer->images, &by_layer->by_images, by);
  if (radius) *radius += by_layer->log_disc_radius;
  if (contrast) *contrast += by_layer->log_disc_contrast;
}
