/* A straight barrier or river, by the method of images (Ferris and others, 1962). Each source has
 * a mirror image in the line, which pumps the same for a barrier and the opposite for a river.
 *
 * Two wells on one side of the line, r apart and at h_a and h_b from it, each lie at
 * sqrt(r^2 + 4 h_a h_b) from the other's image. Under anisotropy all three lengths are those of the
 * stretched aquifer, with x times (Ty / Tx)^(1/4) and y times (Tx / Ty)^(1/4). */
#ifndef PERMSCOPE_AQUIFER_IMAGES_H
#define PERMSCOPE_AQUIFER_IMAGES_H

#include <permscope/problem.h>

typedef struct {
  double sign;                /* of the images: 1 for a barrier, -1 for a river, 0 for no line */
  double distance, normal[2]; /* from the first pumped well to the line */
  double stretch;             /* sqrt(Tx / Ty) */
} psc_images;

/* A gradient by what places the images. */
typedef struct {
  double log_distance, direction, log_anisotropy;
} psc_images_gradient;

psc_images psc_images_at(const psc_problem *problem, const psc_parameters *at);
/* A second barrier, a quarter turn on from `first`; or no line. The corner's own image lies at
 * sqrt(r^2 + both excesses). */
psc_images psc_corner_at(const psc_problem *problem, const psc_parameters *at, psc_images first);
void psc_corner_adjoint(const psc_images *corner, const psc_images_gradient *by_corner,
                        psc_parameters *by);
/* Adds to the gradients of the line's unknowns and of the anisotropy. */
void psc_images_adjoint(const psc_images *images, const psc_images_gradient *by_images,
                        psc_parameters *by);

/* A line makes the transfer of two wells share (G(r) + sign G(sqrt(r^2 + excess))). If it runs
 * between them, the excess is 0, and the share falls to 0 across the thickness of a barrier. */
typedef struct {
  double excess, share;
} psc_image;

psc_image psc_image_of(const psc_problem *problem, const psc_images *images, size_t a, size_t b);
void psc_image_adjoint(const psc_problem *problem, const psc_images *images, size_t a, size_t b,
                       psc_image by_image, psc_images_gradient *by);

#endif
