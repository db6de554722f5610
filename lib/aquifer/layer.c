/* What a gridless layer has around its wells: a straight boundary, or rings of other ground. */
#include "layer.h"

psc_rings psc_rings_in(const psc_parameters *at) {
  return (psc_rings){at->values[PSC_LOG_APPARENT_DISTANCE],
                     {at->values[PSC_LOG_NEAR_CONTRAST], at->values[PSC_LOG_MIDDLE_CONTRAST],
                      at->values[PSC_LOG_FAR_CONTRAST]}};
}

void psc_layer_surround(const psc_problem *problem, const psc_parameters *at, psc_layer *layer) {
  if (!problem->gridless) return;
  layer->images = psc_images_at(problem, at);
  layer->corner = psc_corner_at(problem, at, layer->images);
  layer->rings = psc_has_value(PSC_LOG_APPARENT_DISTANCE, at->values[PSC_LOG_APPARENT_DISTANCE])
                     ? psc_rings_in(at)
                     : (psc_rings){0};
}
