#include "grading.h"

#include <gsl/gsl_sort.h>
#include <math.h>

/* A cell below this share of the size that is wanted there only slows the solver. */
static const double SLIVER = 0.05;

typedef struct {
  double from, to, size;
} zone;

psc_status psc_grading_refine(psc_grading *grading, double from, double to, double size) {
  return psc_list_add(grading->scope, &grading->zones, &(zone){from, to, size}, 1, sizeof(zone));
}

static double distance_to(const zone *z, double position) {
  return fmax(fmax(z->from - position, position - z->to), 0);
}

static double size_at(const psc_grading *grading, double position) {
  const zone *zones = grading->zones.items;
  double size = grading->high - grading->low;
  for (size_t k = 0; k < grading->zones.count; k++)
    size = fmin(size, zones[k].size + grading->growth * distance_to(&zones[k], position));
  return size;
}

static double room_at(const psc_grading *grading, double position) {
  const zone *cells = grading->centred.items;
  double room = fmin(position - grading->low, grading->high - position);
  for (size_t k = 0; k < grading->centred.count; k++)
    room = fmin(room, distance_to(&cells[k], position));
  return room;
}

psc_status psc_grading_centre(psc_grading *grading, double position, double size) {
  const double room = room_at(grading, position);
  /* Reaching a neighbour is better than leaving a sliver between the two. */
  const double half = room < (0.5 + SLIVER) * size ? room : size / 2;
  PSC_TRY(psc_grading_refine(grading, position - size / 2, position + size / 2, size));
  if (half < SLIVER * size) return PSC_OK;
  const zone cell = {position - half, position + half, 0};
  return psc_list_add(grading->scope, &grading->centred, &cell, 1, sizeof cell);
}

psc_status psc_grading_face(psc_grading *grading, double position) {
  return psc_list_add(grading->scope, &grading->faces, &position, 1, sizeof position);
}

/* Sorted, with both ends. */
static psc_status list_faces(const psc_grading *grading, psc_list *all) {
  const zone *cells = grading->centred.items;
  const double *faces = grading->faces.items;
  PSC_TRY(psc_list_add(grading->scope, all, (double[]){grading->low, grading->high}, 2,
                       sizeof(double)));
  for (size_t k = 0; k < grading->centred.count; k++)
    PSC_TRY(psc_list_add(grading->scope, all, (double[]){cells[k].from, cells[k].to}, 2,
                         sizeof(double)));
  for (size_t k = 0; k < grading->faces.count; k++)
    if (grading->centred.count == 0
            ? room_at(grading, faces[k]) > 0
            : room_at(grading, faces[k]) > SLIVER * size_at(grading, faces[k]))
      PSC_TRY(psc_list_add(grading->scope, all, &faces[k], 1, sizeof(double)));
  gsl_sort(all->items, 1, all->count);
  return PSC_OK;
}

/* Walks from `from` to `to` in steps that are a small part of a cell, and returns the cells passed.
 * With `edges`, adds one each time that it has passed `per_cell` more, `count` times. */
static double walk(const psc_grading *grading, double from, double to, double per_cell,
                   size_t count, double *edges) {
  enum { STEPS_A_CELL = 16 };
  double passed = 0;
  size_t made = 0;
  for (double at = from; at < to;) {
    const double size = size_at(grading, at), step = fmin(size / STEPS_A_CELL, to - at);
    const double next = passed + step / size;
    for (; made < count && (double)(made + 1) * per_cell <= next; made++)
      edges[made] = at + ((double)(made + 1) * per_cell - passed) * size;
    passed = next;
    at = at + step > at ? at + step : to;
  }
  return passed;
}

static psc_status divide(const psc_grading *grading, double from, double to, psc_list *edges) {
  const double slack = 0.2; /* a cell may be this much larger, before it is split */
  const double wanted = walk(grading, from, to, 0, 0, NULL);
  const size_t cells =
      room_at(grading, (from + to) / 2) > 0 ? (size_t)fmax(ceil(wanted - slack), 1) : 1;
  double *inner;
  PSC_NEW(grading->scope, inner, cells);
  walk(grading, from, to, wanted / (double)cells, cells - 1, inner);
  inner[cells - 1] = to;
  return psc_list_add(grading->scope, edges, inner, cells, sizeof *inner);
}

psc_status psc_grading_finish(psc_grading *grading, psc_axis *axis) {
  const double same = 1e-9 * size_at(grading, grading->low);
  psc_list faces = {0}, edges = {0};
  PSC_TRY(list_faces(grading, &faces));
  const double *sorted = faces.items;
  double last = grading->low;
  PSC_TRY(psc_list_add(grading->scope, &edges, &last, 1, sizeof last));
  for (size_t k = 1; k < faces.count; k++) {
    if (sorted[k] - last <= fmax(same, 1e-13 * fabs(last))) continue;
    PSC_TRY(divide(grading, last, sorted[k], &edges));
    last = sorted[k];
  }

  *axis = (psc_axis){.n = edges.count - 1, .edges = edges.items};
  PSC_NEW(grading->scope, axis->centres, axis->n);
  PSC_NEW(grading->scope, axis->widths, axis->n);
  for (size_t i = 0; i < axis->n; i++) {
    axis->centres[i] = (axis->edges[i] + axis->edges[i + 1]) / 2;
    axis->widths[i] = axis->edges[i + 1] - axis->edges[i];
  }
  return PSC_OK;
}
