/* The files that GIS programs put beside a grid: NAME.aux.xml, NAME.msk and a .prj. */
#ifndef PERMSCOPE_GRIDS_SIDECARS_H
#define PERMSCOPE_GRIDS_SIDECARS_H

#include <permscope/grids.h>

/* What they say of one band. It overrules the grid's own file, as it does in GDAL. */
typedef struct {
  double no_data, scale, offset; /* NaN where not stated */
  const char *crs;               /* or NULL */
  bool placed;
  double transform[6]; /* GDAL's GeoTransform */
  char *mask;          /* a TIFF, or NULL */
  size_t mask_size;
} psc_sidecars;

psc_sidecars psc_no_sidecars(void);
psc_status psc_sidecars_read(psc_job *job, const char *path, size_t band, psc_sidecars *sidecars);
/* Masks stored values, and then scales them. */
void psc_sidecars_unpack(const psc_sidecars *sidecars, bool whole_numbers, size_t count,
                         double *values);
/* The path with the extension .prj. */
const char *psc_prj_path(psc_scope *scope, const char *path);

psc_status psc_geotiff_decode(psc_scope *scope, const char *path, const char *bytes, size_t size,
                              size_t band, const psc_sidecars *sidecars, psc_raster *raster);

#endif
