/* Other programs' rasters; docs/inputs.md lists the forms. */
#ifndef PERMSCOPE_GRIDS_H
#define PERMSCOPE_GRIDS_H

#include <permscope/linalg.h>
#include <permscope/netcdf.h>
#include <permscope/problem/mesh.h>
#include <permscope/tables.h>

/* Values on a grid of their own, both axes ascending. Without edges it is a bare matrix. */
typedef struct {
  psc_axis x, y;
  double *values;
} psc_raster;

/* A matrix or an ESRI ASCII grid, whichever the text is. */
psc_status psc_raster_parse(const psc_source_text *source, psc_raster *raster);
bool psc_is_esri(const char *text);
psc_status psc_esri_parse(const psc_source_text *source, psc_raster *raster);
/* Leaves the padding out. */
psc_status psc_esri_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                          const double *values);
/* `variable` may be NULL. Of several draws, takes number `draw`, or refuses if that is SIZE_MAX. */
psc_status psc_raster_read_netcdf(psc_job *job, const char *path, const char *variable, size_t draw,
                                  psc_raster *raster);
psc_status psc_raster_spread(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                             double *field);
/* Paints a table's shapes over a field, in order. */
psc_status psc_shapes_paint(psc_job *job, const char *path, const psc_mesh *mesh, double *field);

#endif
