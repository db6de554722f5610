/* Coordinate systems, and positions in any table. Inside permscope all of them are in metres. */
#ifndef PERMSCOPE_TABLES_PLACES_H
#define PERMSCOPE_TABLES_PLACES_H

#include "permscope/tables.h"

/* A projected system from the EPSG's register. */
typedef struct {
  const char *name; /* such as EPSG:32632 */
  int code;
  double unit;                          /* in metres */
  const char *title, *wkt, *definition; /* the last as a PROJ string */
  double semi_major_axis, inverse_flattening;
  double area[4]; /* of its use: west, south, east and north, in degrees */
} psc_crs;

/* `text` is a code, a name, WKT or a PROJ string. */
psc_status psc_crs_find(psc_scope *scope, const char *text, psc_crs *crs);
/* From longitudes and latitudes of WGS 84 to metres, or back, in place. What has no place becomes
 * infinite. */
psc_status psc_crs_project(psc_scope *scope, const psc_crs *crs, bool back, size_t count, double *x,
                           double *y);

/* The system of another program's file, which need not be registered, or even projected. */
typedef struct {
  const char *text, *name;
  int code; /* the EPSG's, if the text states it; else 0 */
  double unit;
  bool projected, in_degrees;
} psc_foreign_crs;

psc_status psc_crs_inspect(psc_scope *scope, const char *text, psc_foreign_crs *crs);
/* How far apart, in metres, the coordinates are that two systems give the point (x, y) of the
 * first. Infinite if the other has no place for it. */
psc_status psc_crs_shift(psc_scope *scope, const psc_crs *crs, const psc_foreign_crs *other,
                         double x, double y, double *shift);

static inline psc_table_column psc_x_column(void) {
  return (psc_table_column){
      .names = "x|easting", .quantity = PSC_LENGTH, .in_degrees = "longitude|lon|long|lng"};
}

static inline psc_table_column psc_y_column(void) {
  return (psc_table_column){
      .names = "y|northing", .quantity = PSC_LENGTH, .in_degrees = "latitude|lat"};
}

/* Puts a table's column `x`, and that of y after it, in the system `*crs`. If that is NULL, degrees
 * set it to their zone of UTM. */
psc_status psc_table_place(const psc_table *table, psc_table_column *x, const char **crs);

#endif
