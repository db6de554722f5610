#include "images.h"

#include <math.h>

/* A barrier's thickness, over its distance. Without one, a well's drawdown would jump to 0 as the
 * line passed it. */
static const double THICKNESS = 0.05;

static psc_unknown distance_unknown(double sign) {
  return sign > 0 ? PSC_LOG_BARRIER_DISTANCE : PSC_LOG_RIVER_DISTANCE;
}

psc_images psc_images_at(const psc_problem *problem, const psc_parameters *at) {
  for (int sign = 1; sign >= -1; sign -= 2) {
    const double *log_distance = psc_values_of(problem, at, distance_unknown(sign));
    if (!psc_has_value(distance_unknown(sign), log_distance)) continue;
    const double *direction = psc_values_of(problem, at, PSC_BOUNDARY_DIRECTION),
                 *log_anisotropy = psc_values_of(problem, at, PSC_LOG_ANISOTROPY);
    const double angle = direction ? *direction : 0;
    return (psc_images){.sign = sign,
                        .distance = exp(*log_distance),
                        .normal = {cos(angle), sin(angle)},
                        .stretch = log_anisotropy ? exp(*log_anisotropy / 2) : 1};
  }
  return (psc_images){0};
}

psc_images psc_corner_at(const psc_problem *problem, const psc_parameters *at, psc_images first) {
  const double *log_distance = psc_values_of(problem, at, PSC_LOG_CORNER_DISTANCE);
  if (first.sign == 0 || !psc_has_value(PSC_LOG_CORNER_DISTANCE, log_distance))
    return (psc_images){0};
  return (psc_images){1, exp(*log_distance), {-first.normal[1], first.normal[0]}, first.stretch};
}

static void add_gradients(psc_unknown of_distance, const psc_images_gradient *by_images,
                          psc_parameters *by) {
  double *distance = by->values[of_distance], *direction = by->values[PSC_BOUNDARY_DIRECTION],
         *anisotropy = by->values[PSC_LOG_ANISOTROPY];
  if (distance) *distance += by_images->log_distance;
  if (direction) *direction += by_images->direction;
  if (anisotropy) *anisotropy += by_images->log_anisotropy;
}

void psc_images_adjoint(const psc_images *images, const psc_images_gradient *by_images,
                        psc_parameters *by) {
  if (images->sign != 0) add_gradients(distance_unknown(images->sign), by_images, by);
}

void psc_corner_adjoint(const psc_images *corner, const psc_images_gradient *by_corner,
                        psc_parameters *by) {
  if (corner->sign != 0) add_gradients(PSC_LOG_CORNER_DISTANCE, by_corner, by);
}

/* A well's distance from the line, negative beyond it, and the slope of that by the direction. */
typedef struct {
  double length, slope;
} clearance;

static clearance clearance_of(const psc_problem *problem, const psc_images *images, size_t well) {
  const size_t origin = problem->pumping.well[0];
  const double x = problem->x[well] - problem->x[origin], y = problem->y[well] - problem->y[origin];
  return (clearance){images->distance - x * images->normal[0] - y * images->normal[1],
                     x * images->normal[1] - y * images->normal[0]};
}

/* The transmissivity across the line, over the geometric mean. Stretching divides distances from
 * the line by its root. */
static double normal_ratio(const psc_images *images) {
  const double *normal = images->normal;
  return normal[0] * normal[0] * images->stretch + normal[1] * normal[1] / images->stretch;
}

/* How far through the barrier lies the nearer of two wells that it parts: 1 at its far side. */
static double depth_of(const psc_images *images, clearance a, clearance b) {
  return fmin(fabs(a.length), fabs(b.length)) / (THICKNESS * images->distance);
}

psc_image psc_image_of(const psc_problem *problem, const psc_images *images, size_t a, size_t b) {
  if (images->sign == 0) return (psc_image){.share = 1};
  const clearance of_a = clearance_of(problem, images, a), of_b = clearance_of(problem, images, b);
  const double product = of_a.length * of_b.length;
  if (product >= 0) return (psc_image){4 * product / normal_ratio(images), 1};
  return (psc_image){.share = images->sign > 0 ? fmax(1 - depth_of(images, of_a, of_b), 0) : 0};
}

static void share_adjoint(const psc_images *images, clearance a, clearance b, double by_share,
                          psc_images_gradient *by) {
  const double depth = depth_of(images, a, b);
  if (images->sign < 0 || depth >= 1) return;
  const clearance nearer = fabs(a.length) < fabs(b.length) ? a : b;
  by->log_distance -= by_share * depth * (images->distance / nearer.length - 1);
  by->direction -= by_share * depth * nearer.slope / nearer.length;
}

void psc_image_adjoint(const psc_problem *problem, const psc_images *images, size_t a, size_t b,
                       psc_image by_image, psc_images_gradient *by) {
  if (images->sign == 0) return;
  const clearance of_a = clearance_of(problem, images, a), of_b = clearance_of(problem, images, b);
  if (of_a.length * of_b.length < 0) {
    share_adjoint(images, of_a, of_b, by_image.share, by);
    return;
  }

  const double *normal = images->normal, stretch = images->stretch, ratio = normal_ratio(images);
  const double by_product = 4 * by_image.excess / ratio,
               by_ratio = -by_product * of_a.length * of_b.length / ratio;
  by->log_distance += by_product * images->distance * (of_a.length + of_b.length);
  by->direction += by_product * (of_a.slope * of_b.length + of_a.length * of_b.slope) +
                   by_ratio * 2 * normal[0] * normal[1] * (1 / stretch - stretch);
  by->log_anisotropy +=
      by_ratio * (normal[0] * normal[0] * stretch - normal[1] * normal[1] / stretch) / 2;
}
