/* What the reader and the writer of GeoTIFF share. */
#ifndef PERMSCOPE_GRIDS_TIFF_H
#define PERMSCOPE_GRIDS_TIFF_H

#include <permscope/grids.h>

#include <geotiff/geotiffio.h>
#include <geotiff/xtiffio.h>

/* A TIFF file in memory, so that libtiff never touches a path. */
typedef struct {
  psc_scope *scope;
  const char *bytes;
  size_t size, at;
  psc_list written;
  char fault[200]; /* libtiff's first */
  TIFF *tiff;
  GTIF *keys;
} psc_tiff;

/* Without `bytes` it is written. `tiff` and `keys` are NULL if it is damaged. */
psc_status psc_tiff_open(psc_scope *scope, const char *bytes, size_t size, psc_tiff **file);

#endif
