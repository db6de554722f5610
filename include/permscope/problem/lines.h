/* Rivers and an aquifer's outline. */
#ifndef PERMSCOPE_PROBLEM_LINES_H
#define PERMSCOPE_PROBLEM_LINES_H

#include <permscope/problem/mesh.h>

/* Vertices in order. A line runs on while `line` stays the same. */
typedef struct {
  size_t count;
  size_t *line;
  double *x, *y;
  double *conductance; /* of a river's bed, per unit length, from a vertex to the next */
} psc_lines;

typedef struct {
  double x, y;
} psc_vertex;

static inline psc_vertex psc_vertex_at(const psc_lines *lines, size_t index) {
  return (psc_vertex){lines->x[index], lines->y[index]};
}

/* The outline is one ring, whose last vertex joins the first. Without one, everything is inside. */
bool psc_inside_outline(const psc_lines *outline, double x, double y);
/* Whether two of its sides meet that are not neighbours; `sides` gets their first vertices. */
bool psc_outline_crosses(const psc_lines *outline, size_t sides[2]);
psc_vertex psc_nearest_on_segment(psc_vertex from, psc_vertex to, psc_vertex point);
bool psc_segment_meets_mesh(psc_vertex from, psc_vertex to, const psc_mesh *mesh);

#endif
