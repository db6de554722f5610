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

  const double *distance = psc_values_of(problem, at, PSC_LOG_APPARENT_DISTANCE);
  layer->log_apparent_distance =
      psc_has_value(PSC_LOG_APPARENT_DISTANCE, distance) ? distance : NULL;
  layer->log_ring_contrasts[0] = psc_values_of(problem, at, PSC_LOG_NEAR_CONTRAST);
  layer->log_ring_contrasts[1] = psc_values_of(problem, at, PSC_LOG_FAR_CONTRAST);
}
