/* One band of a GeoTIFF (OGC 19-008r4), in strips or tiles, of any numeric type. */
#include "tiff.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GDAL_METADATA = 42112, GDAL_NODATA = 42113, LARGEST_BLOCK = 1 << 29 };

typedef struct {
  psc_tiff *file;
  const char *path;
  uint32_t size[2], block[2];
  uint16_t bands, bits, format, planar;
  size_t band;
} image;

static psc_status refuse(const image *im) {
  return PSC_FAIL(im->file->scope, "%s: a damaged or cut off TIFF (%s); save it again", im->path,
                  *im->file->fault ? im->file->fault : "its layout");
}

static psc_status read_layout(image *im) {
  TIFF *tiff = im->file->tiff;
  psc_scope *scope = im->file->scope;
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &im->size[0]);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &im->size[1]);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &im->bands);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &im->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &im->format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &im->planar);
  im->block[0] = im->size[0];
  if (TIFFIsTiled(tiff)) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &im->block[0]);
  TIFFGetFieldDefaulted(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                        &im->block[1]);
  if (!im->size[0] || !im->size[1] || !im->block[0] || !im->block[1]) return refuse(im);

  const bool whole = im->format == SAMPLEFORMAT_INT || im->format == SAMPLEFORMAT_UINT;
  if (!((whole && (im->bits == 8 || im->bits == 16)) ||
        ((whole || im->format == SAMPLEFORMAT_IEEEFP) && (im->bits == 32 || im->bits == 64))))
    return PSC_FAIL(
        scope,
        "%s: its numbers of %d bits are not read; convert it with gdal_translate -ot Float32",
        im->path, im->bits);
  if (im->size[0] > 4 * PSC_MAX_SIDE || im->size[1] > 4 * PSC_MAX_SIDE)
    return PSC_FAIL(scope, "%s: %ux%u cells; the limit is %d a side, so crop it", im->path,
                    im->size[0], im->size[1], 4 * PSC_MAX_SIDE);
  if (im->bands == 1) im->band = 0;
  if (im->band >= im->bands)
    return PSC_FAIL(scope, "%s: has %d bands; choose one with --index, counting from 0", im->path,
                    im->bands);
  return PSC_OK;
}

static double number_at(const image *im, const unsigned char *bytes) {
  union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
    float f32;
    double f64;
  } n = {0};
  memcpy(&n, bytes, im->bits / 8);
  if (im->format == SAMPLEFORMAT_IEEEFP) return im->bits == 32 ? n.f32 : n.f64;
  if (im->bits == 64)
    return im->format == SAMPLEFORMAT_INT ? (double)(int64_t)n.u64 : (double)n.u64;

  const double value = im->bits == 8    ? n.u8
                       : im->bits == 16 ? n.u16
                                        : n.u32,
               wrap = ldexp(1, im->bits);
  return im->format == SAMPLEFORMAT_INT && value >= wrap / 2 ? value - wrap : value;
}

/* The block whose first cell is (x, y), into rows in the file's order. */
static psc_status read_block(const image *im, uint32_t x, uint32_t y, unsigned char *block,
                             tmsize_t room, double *values) {
  TIFF *tiff = im->file->tiff;
  const bool mixed = im->planar == PLANARCONFIG_CONTIG;
  const uint16_t plane = mixed ? 0 : (uint16_t)im->band;
  const tmsize_t got =
      TIFFIsTiled(tiff) ? TIFFReadTile(tiff, block, x, y, 0, plane)
                        : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), block, room);
  const size_t width = im->bits / 8, step = mixed ? im->bands : 1, first = mixed ? im->band : 0;

  for (size_t j = 0; j < psc_min(im->block[1], im->size[1] - y); j++)
    for (size_t i = 0; i < psc_min(im->block[0], im->size[0] - x); i++) {
      const size_t at = ((j * im->block[0] + i) * step + first) * width;
      if (got < 0 || at + width > (size_t)got) return refuse(im);
      values[(y + j) * im->size[0] + x + i] = number_at(im, block + at);
    }
  return PSC_OK;
}

static psc_status read_values(const image *im, double **values) {
  TIFF *tiff = im->file->tiff;
  const tmsize_t room = TIFFIsTiled(tiff) ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
  if (room <= 0 || room > LARGEST_BLOCK) return refuse(im);
  unsigned char *block;
  PSC_NEW(im->file->scope, block, (size_t)room);
  PSC_NEW(im->file->scope, *values, (size_t)im->size[0] * im->size[1]);

  for (size_t y = 0; y < im->size[1]; y += im->block[1])
    for (size_t x = 0; x < im->size[0]; x += im->block[0])
      PSC_TRY(read_block(im, (uint32_t)x, (uint32_t)y, block, room, *values));
  return PSC_OK;
}

/* GDAL's own tags. Whether libtiff knows one decides how it hands it over. */
static const char *text_of(const image *im, uint32_t tag) {
  TIFF *tiff = im->file->tiff;
  const TIFFField *field = TIFFFindField(tiff, tag, TIFF_ASCII);
  const char *text = NULL;
  uint32_t count = INT32_MAX;
  if (field && TIFFFieldPassCount(field)) TIFFGetField(tiff, tag, &count, &text);
  if (field && !TIFFFieldPassCount(field)) TIFFGetField(tiff, tag, &text);
  return psc_format(im->file->scope, "%.*s", (int)count, text ? text : "");
}

static double item_of(const image *im, const char *metadata, const char *role, double otherwise) {
  char opening[64];
  snprintf(opening, sizeof opening, "sample=\"%zu\" role=\"%s\">", im->band, role);
  const char *item = strstr(metadata, opening);
  return item ? strtod(item + strlen(opening), NULL) : otherwise;
}

static psc_status unpack(const image *im, double *values) {
  const char *metadata = text_of(im, GDAL_METADATA), *no_data = text_of(im, GDAL_NODATA);
  PSC_NEED(metadata);
  PSC_NEED(no_data);
  const double code = *no_data ? strtod(no_data, NULL) : NAN;
  const double slack = im->format == SAMPLEFORMAT_IEEEFP ? 1e-6 : 0;
  const double scale = item_of(im, metadata, "scale", 1),
               offset = item_of(im, metadata, "offset", 0);

  for (double *value = values; value < values + (size_t)im->size[0] * im->size[1]; value++) {
    const bool missing = fabs(*value - code) <= slack * fabs(*value);
    *value = *value * scale + offset;
    if (missing || !(fabs(*value) < 1e30)) *value = NAN;
  }
  return PSC_OK;
}

/* Where the outer corner of the first cell lies, and the steps from there. */
typedef struct {
  double corner[2], step[2];
} placement;

static unsigned key_of(const image *im, geokey_t key) {
  unsigned short value = 0;
  GTIFKeyGetSHORT(im->file->keys, key, &value, 0, 1);
  return value;
}

static psc_status find_placement(const image *im, placement *at) {
  TIFF *tiff = im->file->tiff;
  psc_scope *scope = im->file->scope;
  uint16_t counts[3] = {0};
  const double *scale = NULL, *tie = NULL, *matrix = NULL;
  TIFFGetField(tiff, TIFFTAG_GEOPIXELSCALE, &counts[0], &scale);
  TIFFGetField(tiff, TIFFTAG_GEOTIEPOINTS, &counts[1], &tie);
  TIFFGetField(tiff, TIFFTAG_GEOTRANSMATRIX, &counts[2], &matrix);
  if (scale && tie && counts[0] >= 2 && counts[1] >= 6)
    *at = (placement){{tie[3] - tie[0] * scale[0], tie[4] + tie[1] * scale[1]},
                      {scale[0], -scale[1]}};
  else if (matrix && counts[2] == 16 && matrix[1] == 0 && matrix[4] == 0)
    *at = (placement){{matrix[3], matrix[7]}, {matrix[0], matrix[5]}};
  else
    return PSC_FAIL(
        scope,
        "%s: the TIFF is rotated or has no coordinates; put it on a plain grid, as gdalwarp does",
        im->path);
  if (key_of(im, GTModelTypeGeoKey) == ModelTypeGeographic)
    return PSC_FAIL(
        scope,
        "%s: the grid is in degrees; project it to the mesh's system, as gdalwarp -t_srs does",
        im->path);

  const bool by_centres = key_of(im, GTRasterTypeGeoKey) == RasterPixelIsPoint;
  for (size_t d = 0; d < 2 && by_centres; d++) at->corner[d] -= at->step[d] / 2;
  return PSC_OK;
}

static psc_status make_axis(const image *im, const placement *at, size_t d, double unit,
                            psc_axis *axis) {
  const double span = im->size[d] * at->step[d], low = at->corner[d] + fmin(span, 0);
  if (!(fabs(low) + fabs(span) < 1e30 && low + fabs(at->step[d]) / 2 > low)) return refuse(im);
  PSC_TRY(psc_axis_new(im->file->scope, im->size[d], low * unit, (low + fabs(span)) * unit,
                       (size_t[2]){0}, 1, axis));
  PSC_NEW(im->file->scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) axis->widths[i] = fabs(at->step[d]) * unit;
  return PSC_OK;
}

psc_status psc_geotiff_parse(psc_scope *scope, const char *path, const char *bytes, size_t size,
                             size_t band, psc_raster *raster) {
  image im = {.path = path, .band = band};
  placement at;
  double *stored;
  PSC_TRY(psc_tiff_open(scope, bytes, size, &im.file));
  if (!im.file->keys) return refuse(&im);
  PSC_TRY(read_layout(&im));
  PSC_TRY(find_placement(&im, &at));
  PSC_TRY(read_values(&im, &stored));
  PSC_TRY(unpack(&im, stored));

  char code[16];
  psc_crs crs = {.unit = 1};
  snprintf(code, sizeof code, "%u", key_of(&im, ProjectedCSTypeGeoKey));
  if (key_of(&im, ProjectedCSTypeGeoKey) % KvUserDefined != 0)
    PSC_TRY_AT(scope, path, psc_crs_find(scope, code, &crs));
  *raster = (psc_raster){.crs_code = crs.code};
  PSC_TRY(make_axis(&im, &at, 0, crs.unit, &raster->x));
  PSC_TRY(make_axis(&im, &at, 1, crs.unit, &raster->y));

  const size_t nx = raster->x.n, ny = raster->y.n;
  PSC_NEW(scope, raster->values, nx * ny);
  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++)
      raster->values[j * nx + i] =
          stored[(at.step[1] < 0 ? ny - 1 - j : j) * nx + (at.step[0] < 0 ? nx - 1 - i : i)];
  return PSC_OK;
}
