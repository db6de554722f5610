/* One band of a GeoTIFF (OGC 19-008r4): its place, and what GDAL adds to mask and scale it. */
#include "sidecars.h"
#include "tiff.h"

#include <geotiff/geo_normalize.h>
#include <math.h>
#include <proj.h>
#include <stdlib.h>
#include <string.h>

/* GDAL's own tags. Whether libtiff knows one decides how it hands it over. */
static const char *text_of(const psc_tiff_image *im, uint32_t tag) {
  TIFF *tiff = im->file->tiff;
  const TIFFField *field = TIFFFindField(tiff, tag, TIFF_ASCII);
  const char *text = NULL;
  uint32_t count = INT32_MAX;
  if (field && TIFFFieldPassCount(field)) TIFFGetField(tiff, tag, &count, &text);
  if (field && !TIFFFieldPassCount(field)) TIFFGetField(tiff, tag, &text);
  return psc_format(im->file->scope, "%.*s", (int)count, text ? text : "");
}

static double item_of(const char *metadata, size_t band, const char *role) {
  char opening[64];
  snprintf(opening, sizeof opening, "sample=\"%zu\" role=\"%s\">", band, role);
  const char *item = strstr(metadata, opening);
  return item ? strtod(item + strlen(opening), NULL) : NAN;
}

/* The file's own NODATA, scale and offset hold where the sidecars state none. */
static psc_status read_packing(const psc_tiff_image *im, size_t band, psc_sidecars *packing) {
  const char *metadata = text_of(im, PSC_GDAL_METADATA), *no_data = text_of(im, PSC_GDAL_NODATA);
  PSC_NEED(metadata);
  PSC_NEED(no_data);
  if (isnan(packing->no_data) && *no_data) packing->no_data = strtod(no_data, NULL);
  if (isnan(packing->scale)) packing->scale = item_of(metadata, band, "scale");
  if (isnan(packing->offset)) packing->offset = item_of(metadata, band, "offset");
  return PSC_OK;
}

/* Cells have no data where a band of `mask` is 0. */
static psc_status apply_mask(const psc_tiff_image *im, const psc_tiff_image *mask, size_t band,
                             double *values) {
  double *valid;
  if (memcmp(mask->size, im->size, sizeof im->size) != 0)
    return PSC_FAIL(im->file->scope, "%s: its mask has another size; save both again", im->path);
  PSC_TRY(psc_tiff_read_band(mask, band < mask->bands ? band : 0, 0, &valid));
  for (size_t c = 0; c < (size_t)im->size[0] * im->size[1]; c++)
    if (valid[c] == 0) values[c] = NAN;
  return PSC_OK;
}

/* A mask is an alpha band, a later image of the file, or a file of its own. This leaves the
 * file's first image. */
static psc_status apply_masks(const psc_tiff_image *im, size_t band, const psc_sidecars *sidecars,
                              double *values) {
  enum { MOST_IMAGES = 64 };
  psc_tiff_image mask = {.file = im->file, .path = im->path};
  if (im->has_alpha) PSC_TRY(apply_mask(im, im, im->bands - 1U, values));
  for (size_t k = 0; k < MOST_IMAGES && TIFFReadDirectory(im->file->tiff); k++) {
    uint32_t type = 0;
    TIFFGetField(im->file->tiff, TIFFTAG_SUBFILETYPE, &type);
    if (type != FILETYPE_MASK) continue;
    PSC_TRY(psc_tiff_read_layout(&mask));
    return apply_mask(im, &mask, band, values);
  }

  if (!sidecars->mask) return PSC_OK;
  PSC_NEED(mask.path = psc_format(im->file->scope, "%s.msk", im->path));
  PSC_TRY(psc_tiff_open(im->file->scope, sidecars->mask, sidecars->mask_size, &mask.file));
  if (!mask.file->tiff) return psc_tiff_refuse(&mask);
  PSC_TRY(psc_tiff_read_layout(&mask));
  return apply_mask(im, &mask, band, values);
}

static psc_status read_values(const psc_tiff_image *im, size_t band, const psc_sidecars *sidecars,
                              double **values) {
  const size_t bands = im->bands - (size_t)im->has_alpha;
  if (bands == 1) band = 0;
  if (band >= bands)
    return PSC_FAIL(im->file->scope, "%s: has %zu bands; choose one with --index, counting from 0",
                    im->path, bands);
  psc_sidecars packing = *sidecars;
  const char *no_data = text_of(im, PSC_GDAL_NODATA);
  PSC_NEED(no_data);
  PSC_TRY(read_packing(im, band, &packing));
  PSC_TRY(psc_tiff_read_band(im, band, *no_data ? NAN : 0, values));
  psc_sidecars_unpack(&packing, im->format != SAMPLEFORMAT_IEEEFP,
                      (size_t)im->size[0] * im->size[1], *values);
  return apply_masks(im, band, sidecars, *values);
}

/* Where the outer corner of the first cell lies, and the steps from there. */
typedef struct {
  double corner[2], step[2];
} placement;

static unsigned key_of(const psc_tiff_image *im, geokey_t key) {
  unsigned short value = 0;
  GTIFKeyGetSHORT(im->file->keys, key, &value, 0, 1);
  return value;
}

static psc_status find_placement(const psc_tiff_image *im, const psc_sidecars *sidecars,
                                 placement *at) {
  TIFF *tiff = im->file->tiff;
  psc_scope *scope = im->file->scope;
  uint16_t counts[3] = {0};
  const double *scale = NULL, *tie = NULL, *matrix = NULL;
  TIFFGetField(tiff, TIFFTAG_GEOPIXELSCALE, &counts[0], &scale);
  TIFFGetField(tiff, TIFFTAG_GEOTIEPOINTS, &counts[1], &tie);
  TIFFGetField(tiff, TIFFTAG_GEOTRANSMATRIX, &counts[2], &matrix);
  const double *beside = sidecars->placed ? sidecars->transform : NULL;
  if (beside && beside[2] == 0 && beside[4] == 0)
    *at = (placement){{beside[0], beside[3]}, {beside[1], beside[5]}};
  else if (!beside && scale && tie && counts[0] >= 2 && counts[1] >= 6)
    *at = (placement){{tie[3] - tie[0] * scale[0], tie[4] + tie[1] * scale[1]},
                      {scale[0], -scale[1]}};
  else if (!beside && matrix && counts[2] == 16 && matrix[1] == 0 && matrix[4] == 0)
    *at = (placement){{matrix[3], matrix[7]}, {matrix[0], matrix[5]}};
  else
    return PSC_FAIL(
        scope,
        "%s: the TIFF is rotated or has no coordinates; put it on a plain grid, as gdalwarp does",
        im->path);

  const bool by_centres = !beside && key_of(im, GTRasterTypeGeoKey) == RasterPixelIsPoint;
  for (size_t d = 0; d < 2 && by_centres; d++) at->corner[d] -= at->step[d] / 2;
  return PSC_OK;
}

static psc_status make_axis(const psc_tiff_image *im, const placement *at, size_t d,
                            psc_axis *axis) {
  const double span = im->size[d] * at->step[d], low = at->corner[d] + fmin(span, 0);
  if (!(fabs(low) + fabs(span) < 1e30 && low + fabs(at->step[d]) / 2 > low))
    return psc_tiff_refuse(im);
  PSC_TRY(
      psc_axis_new(im->file->scope, im->size[d], low, low + fabs(span), (size_t[2]){0}, 1, axis));
  PSC_NEW(im->file->scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) axis->widths[i] = fabs(at->step[d]);
  return PSC_OK;
}

static void say_nothing(void *data, int level, const char *message) {
  (void)data, (void)level, (void)message;
}

/* libgeotiff prints these into a buffer of fixed size. */
static bool is_printable(const GTIFDefn *all) {
  const double largest = 1e9;
  bool small = fabs(all->SemiMajor) < largest && fabs(all->SemiMinor) < largest &&
               fabs(all->UOMLengthInMeters) < largest;
  for (int k = 0; k < all->nParms && k < MAX_GTIF_PROJPARMS; k++)
    small &= fabs(all->ProjParm[k]) < largest;
  return small;
}

/* A file may state a unit without any system, and a projection by its parameters alone. */
static psc_status read_keys(const psc_tiff_image *im, double *unit, const char **definition) {
  PJ_CONTEXT *context = proj_context_create();
  if (!context) return PSC_FAIL(im->file->scope, "out of memory");
  proj_log_func(context, NULL, say_nothing);
  proj_context_set_enable_network(context, 0);
  GTIFAttachPROJContext(im->file->keys, context);

  GTIFDefn all = {0};
  const unsigned unit_code = key_of(im, ProjLinearUnitsGeoKey);
  if (unit_code == KvUserDefined)
    GTIFKeyGetDOUBLE(im->file->keys, ProjLinearUnitSizeGeoKey, unit, 0, 1);
  else if (unit_code != 0)
    GTIFGetUOMLengthInfoEx(context, (int)unit_code, NULL, unit);
  const bool by_parameters = key_of(im, ProjectedCSTypeGeoKey) % KvUserDefined == 0 &&
                             (key_of(im, ProjectionGeoKey) || key_of(im, ProjCoordTransGeoKey));
  char *text = by_parameters && GTIFGetDefn(im->file->keys, &all) && is_printable(&all)
                   ? GTIFGetProj4Defn(&all)
                   : NULL;
  GTIFAttachPROJContext(im->file->keys, NULL);
  proj_context_destroy(context);

  if (text && strstr(text, "+proj=")) *definition = psc_format(im->file->scope, "%s", text);
  GTIFFreeMemory(text);
  if (unit_code != 0 && !(*unit > 0 && *unit < 1e6))
    return PSC_FAIL(im->file->scope, "%s: its unit of length, number %u, is unknown", im->path,
                    unit_code);
  if (by_parameters && !*definition)
    psc_note(im->file->scope,
             "warning: %s: its projection is unknown, so it is taken to be in the mesh's system",
             im->path);
  return PSC_OK;
}

static psc_status read_system(const psc_tiff_image *im, const psc_sidecars *sidecars,
                              psc_raster *raster) {
  psc_scope *scope = im->file->scope;
  if (sidecars->crs) return psc_raster_set_crs(scope, im->path, sidecars->crs, raster);
  if (key_of(im, GTModelTypeGeoKey) == ModelTypeGeographic)
    return PSC_FAIL(scope, "%s: " PSC_GRID_IN_DEGREES, im->path);

  double unit = 0;
  const char *definition = NULL;
  PSC_TRY(read_keys(im, &unit, &definition));
  if (unit > 0) psc_raster_set_unit(raster, unit);
  if (key_of(im, ProjectedCSTypeGeoKey) % KvUserDefined != 0)
    PSC_NEED(definition = psc_format(scope, "EPSG:%u", key_of(im, ProjectedCSTypeGeoKey)));
  return definition ? psc_raster_set_crs(scope, im->path, definition, raster) : PSC_OK;
}

psc_status psc_geotiff_parse(psc_scope *scope, const char *path, const char *bytes, size_t size,
                             size_t band, psc_raster *raster) {
  const psc_sidecars none = psc_no_sidecars();
  return psc_geotiff_decode(scope, path, bytes, size, band, &none, raster);
}

psc_status psc_geotiff_decode(psc_scope *scope, const char *path, const char *bytes, size_t size,
                              size_t band, const psc_sidecars *sidecars, psc_raster *raster) {
  psc_tiff_image im = {.path = path};
  placement at;
  double *stored;
  *raster = (psc_raster){0};
  PSC_TRY(psc_tiff_open(scope, bytes, size, &im.file));
  if (!im.file->keys) return psc_tiff_refuse(&im);
  PSC_TRY(psc_tiff_read_layout(&im));
  PSC_TRY(find_placement(&im, sidecars, &at));
  PSC_TRY(make_axis(&im, &at, 0, &raster->x));
  PSC_TRY(make_axis(&im, &at, 1, &raster->y));
  PSC_TRY(read_system(&im, sidecars, raster));
  PSC_TRY(read_values(&im, band, sidecars, &stored));

  const size_t nx = raster->x.n, ny = raster->y.n;
  PSC_NEW(scope, raster->values, nx * ny);
  for (size_t j = 0; j < ny; j++)
    for (size_t i = 0; i < nx; i++)
      raster->values[j * nx + i] =
          stored[(at.step[1] < 0 ? ny - 1 - j : j) * nx + (at.step[0] < 0 ? nx - 1 - i : i)];
  return PSC_OK;
}
