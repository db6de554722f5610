/* A grid's own unit and coordinate system, against the mesh's. */
#include <permscope/grids.h>

#include <math.h>

/* In metres. Realisations of one datum, such as ETRS89 and WGS 84, lie about this close. */
static const double SAME_PLACE = 2;

static void scale_axis(psc_axis *axis, double unit) {
  for (size_t i = 0; axis->edges && i <= axis->n; i++) axis->edges[i] *= unit;
  for (size_t i = 0; axis->edges && i < axis->n; i++) axis->widths[i] *= unit;
}

void psc_raster_set_unit(psc_raster *raster, double unit) {
  scale_axis(&raster->x, unit);
  scale_axis(&raster->y, unit);
  raster->in_metres = true;
}

psc_status psc_raster_set_crs(psc_scope *scope, const char *path, const char *definition,
                              psc_raster *raster) {
  psc_foreign_crs *crs = &raster->crs;
  PSC_TRY_AT(scope, path, psc_crs_inspect(scope, definition, crs));
  if (crs->in_degrees) return PSC_FAIL(scope, "%s: " PSC_GRID_IN_DEGREES, path);
  if (!raster->in_metres) psc_raster_set_unit(raster, crs->unit);
  return PSC_OK;
}

static psc_status check_system(psc_scope *scope, const psc_foreign_crs *own, const psc_mesh *mesh,
                               const psc_crs *wanted) {
  double shift = own->code == wanted->code ? 0 : INFINITY;
  if (own->code == 0)
    PSC_TRY(
        psc_crs_shift(scope, wanted, own, psc_core_low(&mesh->x), psc_core_low(&mesh->y), &shift));
  if (shift <= SAME_PLACE) return PSC_OK;
  return PSC_FAIL(scope, "is in %s, but the mesh in %s; convert it, as gdalwarp -t_srs does",
                  own->name, wanted->name);
}

psc_status psc_raster_place(psc_scope *scope, const psc_raster *raster, const psc_mesh *mesh,
                            double *unit) {
  *unit = 1;
  if (!mesh->crs || !raster->x.edges || (raster->in_metres && !raster->crs.projected))
    return PSC_OK;
  psc_crs wanted;
  PSC_TRY(psc_crs_find(scope, mesh->crs, &wanted));
  if (!raster->in_metres) *unit = wanted.unit;
  return raster->crs.projected ? check_system(scope, &raster->crs, mesh, &wanted) : PSC_OK;
}
