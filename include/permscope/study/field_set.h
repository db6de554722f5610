/* Many fields, from any file that can hold them: a field or map file, a chain, or another program's
 * netCDF file with log_kappa(draw, y, x). */
#ifndef PERMSCOPE_STUDY_FIELD_SET_H
#define PERMSCOPE_STUDY_FIELD_SET_H

#include <permscope/chain.h>
#include <permscope/grids.h>

typedef struct {
  const char *path;
  const psc_mesh *mesh;
  size_t count;
  /* What each draw has beside log_kappa: */
  size_t widths[PSC_UNKNOWNS];
  bool has_storage_field;
  /* One of these holds them: */
  psc_fields *fields;
  const psc_chain_set *chains;
  psc_raster_stack *grids;
} psc_field_set;

/* The fields must lie on `mesh`. If that is NULL, the file must bring its own. */
psc_status psc_field_set_open(psc_job *job, const char *path, const psc_mesh *mesh,
                              psc_field_set *set);
psc_field_set psc_field_set_of(const psc_chain_set *chains);
/* Fills those arrays of `at` that are not NULL and that the draws have. `problem` gives the storage
 * that a storage field adds to, and may be NULL if `at` takes none. */
psc_status psc_field_set_read(const psc_field_set *set, size_t draw, const psc_problem *problem,
                              const psc_parameters *at);
/* Fails unless the draws' values by well and by layer are as many as the problem's. */
psc_status psc_field_set_check(psc_scope *scope, const psc_field_set *set,
                               const psc_problem *problem);
/* The number of the `k`th of `wanted` evenly spaced draws. */
static inline size_t psc_spaced_draw(size_t k, size_t wanted, size_t count) {
  return k * count / wanted;
}

#endif
