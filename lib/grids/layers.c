/* Maps for a GIS: GeoTIFF, and netCDF by the CF conventions, both without the padding. */
#include "grid_mapping.h"
#include "tiff.h"

#include <math.h>

static double cell_size(const psc_axis *axis) {
  return (psc_core_high(axis) - psc_core_low(axis)) / (double)psc_core_cells(axis);
}

static void set_tags(const psc_tiff *file, const psc_mesh *mesh, const psc_crs *crs,
                     const char *description) {
  TIFF *tiff = file->tiff;
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)psc_core_cells(&mesh->x));
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)psc_core_cells(&mesh->y));
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 64);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
  TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description);
  TIFFSetField(tiff, TIFFTAG_SOFTWARE, "permscope " PSC_VERSION);

  static const TIFFFieldInfo NO_DATA = {
      PSC_GDAL_NODATA,  TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII, FIELD_CUSTOM, 1, 0,
      "GDALNoDataValue"};
  if (!TIFFFindField(tiff, PSC_GDAL_NODATA, TIFF_ASCII)) TIFFMergeFieldInfo(tiff, &NO_DATA, 1);
  TIFFSetField(tiff, PSC_GDAL_NODATA, "nan");

  const double unit = crs ? crs->unit : 1;
  TIFFSetField(tiff, TIFFTAG_GEOPIXELSCALE, 3,
               (double[]){cell_size(&mesh->x) / unit, cell_size(&mesh->y) / unit, 0});
  TIFFSetField(
      tiff, TIFFTAG_GEOTIEPOINTS, 6,
      (double[]){0, 0, 0, psc_core_low(&mesh->x) / unit, psc_core_high(&mesh->y) / unit, 0});
  if (!crs) return;
  GTIFKeySet(file->keys, GTModelTypeGeoKey, TYPE_SHORT, 1, ModelTypeProjected);
  GTIFKeySet(file->keys, GTRasterTypeGeoKey, TYPE_SHORT, 1, RasterPixelIsArea);
  GTIFKeySet(file->keys, ProjectedCSTypeGeoKey, TYPE_SHORT, 1, crs->code);
  GTIFWriteKeys(file->keys);
}

/* Row `j` of the core, from the lowest. */
static const double *core_row(const psc_mesh *mesh, const double *values, size_t j) {
  return values + (mesh->y.pad[0] + j) * mesh->x.n + mesh->x.pad[0];
}

psc_status psc_geotiff_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                             const psc_crs *crs, const psc_layer *layer) {
  const size_t nx = psc_core_cells(&mesh->x), ny = psc_core_cells(&mesh->y);
  const char *description = psc_format(scope, "%s [%s]", layer->meaning, layer->unit);
  psc_tiff *file;
  double *row;
  PSC_NEED(description);
  PSC_NEW(scope, row, nx);
  PSC_TRY(psc_tiff_open(scope, NULL, 0, &file));

  bool written = file->keys != NULL;
  if (written) set_tags(file, mesh, crs, description);
  for (size_t j = 0; j < ny && written; j++) {
    psc_copy(nx, core_row(mesh, layer->values, ny - 1 - j), row);
    written = TIFFWriteScanline(file->tiff, row, (uint32_t)j, 0) == 1;
  }
  if (!written || !TIFFFlush(file->tiff))
    return PSC_FAIL(scope, "%s: cannot write: %s", path, file->fault);

  psc_text_file *out;
  PSC_TRY(psc_text_file_create(scope, path, &out));
  fwrite(file->bytes, 1, file->size, out->stream);
  return psc_text_file_commit(out);
}

static const char *unit_name(double unit) {
  if (unit == 1) return "m";
  if (fabs(unit - 0.3048) < 1e-9) return "ft";
  return fabs(unit - 1200.0 / 3937) < 1e-9 ? "US_survey_foot" : "unknown";
}

static psc_status write_axis(psc_file *file, const char *name, const psc_axis *axis, double unit) {
  size_t cells = psc_core_cells(axis);
  double *centres;
  PSC_NEW(file->scope, centres, cells);
  for (size_t i = 0; i < cells; i++) centres[i] = axis->centres[axis->pad[0] + i] / unit;

  psc_io_dimension(file, name, &cells, cells);
  psc_io_doubles(file, name, name, &centres, "cell centre");
  psc_io_label(file, name, "axis", *name == 'x' ? "X" : "Y");
  psc_io_label(file, name, "standard_name",
               *name == 'x' ? "projection_x_coordinate" : "projection_y_coordinate");
  psc_io_label(file, name, "units", unit_name(unit));
  return file->status;
}

static void write_system(psc_file *file, const psc_crs *crs) {
  double unit = crs->unit;
  psc_grid_mapping_write(file, crs);
  psc_io_number(file, "metres_per_unit", &unit);
}

psc_status psc_layers_write(psc_job *job, const char *path, const psc_mesh *mesh,
                            const psc_crs *crs, const psc_layer *layers, size_t count) {
  const size_t nx = psc_core_cells(&mesh->x), ny = psc_core_cells(&mesh->y);
  psc_file *file;
  double *core;
  PSC_NEW(job->scope, core, nx * ny);
  PSC_TRY(psc_file_create(job, path, "layers", &file));
  PSC_TRY(write_axis(file, "x", &mesh->x, crs ? crs->unit : 1));
  PSC_TRY(write_axis(file, "y", &mesh->y, crs ? crs->unit : 1));
  if (crs) write_system(file, crs);

  for (size_t c = 0; c < nx * ny; c++) core[c] = cell_size(&mesh->x) * cell_size(&mesh->y);
  psc_io_doubles(file, "area", "y x", &core, "cell area");
  for (const psc_layer *layer = layers; layer < layers + count; layer++) {
    for (size_t j = 0; j < ny; j++) psc_copy(nx, core_row(mesh, layer->values, j), core + j * nx);
    psc_io_doubles(file, layer->name, "y x", &core, layer->meaning);
    psc_io_label(file, layer->name, "units", layer->unit);
    if (crs) psc_io_label(file, layer->name, "grid_mapping", "crs");
  }
  return psc_file_commit(file);
}
