/* One draw of a pumping study as a MODFLOW 6 simulation; docs/modflow.md describes it. */
#ifndef PERMSCOPE_MODFLOW_H
#define PERMSCOPE_MODFLOW_H

#include <permscope/base/files.h>
#include <permscope/problem.h>

typedef struct {
  const psc_problem *problem;
  size_t test;
  size_t split; /* each of the mesh's cells into at least so many, along x and along y */
} psc_modflow_request;

/* What a simulation cannot carry over. */
typedef enum {
  PSC_MODFLOW_WELL_LOSS,
  PSC_MODFLOW_SKIN,
  PSC_MODFLOW_MATRIX,
  PSC_MODFLOW_LOCAL_GROUND,
  PSC_MODFLOW_SECOND_BARRIER,
  PSC_MODFLOW_TIME_OFFSET,
  PSC_MODFLOW_NAMES,
  PSC_MODFLOW_FEET,
  PSC_MODFLOW_LIMITS
} psc_modflow_limit;

extern const char *const psc_modflow_limit_words[PSC_MODFLOW_LIMITS];

/* Writes mfsim.nam and its files into `folder`, which must exist. Sets those of `limits` that
 * apply, and leaves the others. */
psc_status psc_modflow_write(psc_scope *scope, psc_modflow_request request,
                             const psc_parameters *at, const char *folder,
                             bool limits[PSC_MODFLOW_LIMITS]);

#endif
