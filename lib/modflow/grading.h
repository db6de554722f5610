/* Divides an axis into cells that are small near some places, and grow away from them. */
#ifndef PERMSCOPE_MODFLOW_GRADING_H
#define PERMSCOPE_MODFLOW_GRADING_H

#include <permscope/problem/mesh.h>
#include <permscope/tables.h>

/* Start it with the first four. */
typedef struct {
  psc_scope *scope;
  double low, high;
  double growth;    /* of the cells' size, for each unit of distance */
  psc_list zones;   /* in which cells are at most some size */
  psc_list centred; /* cells that are already placed */
  psc_list faces;
} psc_grading;

psc_status psc_grading_refine(psc_grading *grading, double from, double to, double size);
/* A cell of up to `size` around the position, unless an earlier one holds it. */
psc_status psc_grading_centre(psc_grading *grading, double position, double size);
/* A face, unless it would cut a centred cell or leave a sliver. */
psc_status psc_grading_face(psc_grading *grading, double position);
psc_status psc_grading_finish(psc_grading *grading, psc_axis *axis);

#endif
