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

enum { PSC_GDAL_METADATA = 42112, PSC_GDAL_NODATA = 42113 };

/* The image that the file stands at. */
typedef struct {
  psc_tiff *file;
  const char *path;
  uint32_t size[2], block[2];
  uint16_t bands, bits, format, planar;
  bool has_alpha; /* as its last band */
} psc_tiff_image;

psc_status psc_tiff_read_layout(psc_tiff_image *im);
/* Row by row from the file's first. Blocks that the file leaves out hold `blank`. */
psc_status psc_tiff_read_band(const psc_tiff_image *im, size_t band, double blank, double **values);
/* Fails, as for a damaged file. */
psc_status psc_tiff_refuse(const psc_tiff_image *im);

#endif
