/* The transfers of layered ground by LAPACK and GSL, one shift at a time. */
#ifndef PERMSCOPE_TESTS_LAYERED_PLAIN_H
#define PERMSCOPE_TESTS_LAYERED_PLAIN_H

#include "layered_site.h"

/* A site below the pumping model: the paths from its first well to every well. */
typedef struct {
  psc_layered layered;
  psc_ground ground;
  size_t path_count, size; /* the second is that of the transfers */
  psc_screen_path paths[SITE_WELLS];
  double *work;
} layered_paths;

/* With the kernels that PERMSCOPE_KERNELS=`kernels` chooses. */
layered_paths *layered_paths_new(psc_scope *scope, const layered_site *site, const char *kernels);
/* Both set transfer[path][shift]. The second takes the screens' weights from the first. */
void transfers_by_kernels(layered_paths *p, double *transfer);
void transfers_by_lapack(const layered_paths *p, double *transfer);

#endif
