/* Other programs' rasters; docs/maps.md lists the forms. */
#ifndef PERMSCOPE_GRIDS_H
#define PERMSCOPE_GRIDS_H

#include <permscope/linalg.h>
#include <permscope/netcdf.h>
#include <permscope/problem/mesh.h>
#include <permscope/tables/places.h>

/* Values on a grid of their own, both axes ascending. Without edges it is a bare matrix. */
typedef struct {
  psc_axis x, y;
  double *values; /* NaN where a GeoTIFF has no data */
  bool in_metres; /* else its file names no unit, and it is in that of the mesh's system */
  psc_foreign_crs crs;
} psc_raster;

#define PSC_GRID_IN_DEGREES                                                                        \
  "the grid is in degrees; project it to the mesh's system, as gdalwarp -t_srs does"

/* Converts the edges to metres. */
void psc_raster_set_unit(psc_raster *raster, double unit);
/* Gives it a system, and that system's unit unless it has one. */
psc_status psc_raster_set_crs(psc_scope *scope, const char *path, const char *definition,
                              psc_raster *raster);
/* Refuses it if its system is not the mesh's. `unit` gets the metres in one unit of its edges. */
psc_status psc_raster_place(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                            double *unit);

/* A matrix, or an ASCII grid of ESRI or GRASS, whichever the text is. */
psc_status psc_raster_parse(const psc_source_text *source, psc_raster *raster);
bool psc_is_grid_header(const char *line);
/* `records` stands at the header. */
psc_status psc_ascii_grid_parse(const psc_source_text *source, psc_records records,
                                psc_raster *raster);
bool psc_is_tiff(const char *bytes, size_t size);
/* Of several bands takes number `band`, or refuses if that is SIZE_MAX. */
psc_status psc_geotiff_parse(psc_scope *scope, const char *path, const char *bytes, size_t size,
                             size_t band, psc_raster *raster);
/* Any of these kinds, or netCDF. */
psc_status psc_raster_read(psc_job *job, const char *path, const char *variable, size_t index,
                           psc_raster *raster);

/* One field for a GIS. */
typedef struct {
  const char *name, *meaning, *unit;
  const double *values; /* on the whole mesh; NaN where there is no aquifer */
} psc_layer;

/* Both leave the padding out. `crs` is NULL for local coordinates. */
psc_status psc_geotiff_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                             const psc_crs *crs, const psc_layer *layer);
psc_status psc_layers_write(psc_job *job, const char *path, const psc_mesh *mesh,
                            const psc_crs *crs, const psc_layer *layers, size_t count);
/* Leaves the padding out. The mesh's system goes into a .prj file beside it. */
psc_status psc_esri_write(psc_scope *scope, const char *path, const psc_mesh *mesh,
                          const double *values);
/* `variable` may be NULL. Of several draws, takes number `draw`, or refuses if that is SIZE_MAX. */
psc_status psc_raster_read_netcdf(psc_job *job, const char *path, const char *variable, size_t draw,
                                  psc_raster *raster);
/* All the grids of a netCDF variable, one at a time. Its last other dimension counts fastest. */
typedef struct {
  const char *name, *along; /* of the variable, and of that dimension */
  size_t count;
  psc_raster raster; /* its values are those last read */
  struct psc_grid_variable *variable;
} psc_raster_stack;

psc_status psc_raster_stack_open(psc_job *job, const char *path, const char *variable,
                                 psc_raster_stack *stack);
psc_status psc_raster_stack_read(psc_raster_stack *stack, size_t index);
psc_status psc_raster_spread(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                             double *field);
/* Paints a table's shapes over a field, in order. */
psc_status psc_shapes_paint(psc_job *job, const char *path, const psc_mesh *mesh, double *field);

#endif
