/* Lays the outline and the rivers on the grid. */
#include "layer.h"

#include <math.h>

/* What is left of a cell outside the outline: enough to keep the matrices definite. */
static const double INACTIVE = 1e-9;

/* The integral of min(max(y, low), high) - low along a straight piece of width 1. */
static double clamped_mean(double from, double to, double low, double high) {
  const double least = fmin(from, to), most = fmax(from, to);
  if (most <= low) return 0;
  if (least >= high) return high - low;
  if (most == least) return least - low;
  const double enter = fmax(least, low), leave = fmin(most, high);
  return ((leave - enter) * ((enter + leave) / 2 - low) + (most - leave) * (high - low)) /
         (most - least);
}

/* Adds the area under one edge, with the sign of its direction, to each cell. Around a ring these
 * sum to the area inside it. */
static void add_edge(const psc_mesh *mesh, psc_vertex from, psc_vertex to, double *areas) {
  const double left = fmin(from.x, to.x), right = fmax(from.x, to.x);
  for (size_t i = 0; i < mesh->x.n; i++) {
    const double begin = fmax(left, mesh->x.edges[i]), end = fmin(right, mesh->x.edges[i + 1]);
    if (end <= begin) continue;
    const double slope = (to.y - from.y) / (to.x - from.x),
                 width = copysign(end - begin, to.x - from.x);
    for (size_t j = 0; j < mesh->y.n; j++)
      areas[j * mesh->x.n + i] +=
          width * clamped_mean(from.y + slope * (begin - from.x), from.y + slope * (end - from.x),
                               mesh->y.edges[j], mesh->y.edges[j + 1]);
  }
}

psc_status psc_active_shares(psc_scope *scope, const psc_problem *problem, double **shares) {
  const psc_mesh *mesh = &problem->mesh;
  const psc_lines *outline = &problem->outline;
  PSC_NEW(scope, *shares, psc_mesh_cells(mesh));
  for (size_t v = 0; v < outline->count; v++)
    add_edge(mesh, psc_vertex_at(outline, v), psc_vertex_at(outline, (v + 1) % outline->count),
             *shares);

  for (size_t c = 0; c < psc_mesh_cells(mesh); c++)
    (*shares)[c] =
        outline->count > 0 ? fmax(fabs((*shares)[c]) / psc_cell_area(mesh, c), INACTIVE) : 1;
  return PSC_OK;
}

/* One place for each cell that a segment crosses: more would clamp both banks to the river's level.
 * Counts them, and lists them too if the request has room. */
static void cross_cells(const psc_mesh *mesh, psc_vertex from, psc_vertex to, double conductance,
                        psc_moment_request *request) {
  const double length = hypot(to.x - from.x, to.y - from.y);
  if (length == 0) return;
  const psc_vertex normal = {(to.y - from.y) / length, (from.x - to.x) / length};
  double done = 0;
  while (done < 1) {
    const double next = fmin(psc_axis_next_crossing(&mesh->x, from.x, to.x, done),
                             psc_axis_next_crossing(&mesh->y, from.y, to.y, done));
    const double middle = (done + next) / 2;
    const double piece = length * (next - done);
    psc_bed bed = {.length = piece, .conductance = conductance, .across_x = normal.x * normal.x};
    double s, t;
    done = next;
    if (!psc_axis_locate(&mesh->x, from.x + middle * (to.x - from.x), &bed.place.i, &s) ||
        !psc_axis_locate(&mesh->y, from.y + middle * (to.y - from.y), &bed.place.j, &t))
      continue;

    /* A unit of flow along the bed puts the head |distance| / 2 T below it at each corner. */
    for (size_t c = 0; c < 4; c++) {
      const double dx = (c % 2 ? 1 - s : -s) * mesh->x.widths[bed.place.i],
                   dy = (c / 2 ? 1 - t : -t) * mesh->y.widths[bed.place.j];
      bed.place.weights[c] = (c % 2 ? s : 1 - s) * (c / 2 ? t : 1 - t);
      bed.kink += bed.place.weights[c] * fabs(dx * normal.x + dy * normal.y) / (2 * piece);
    }
    if (request->beds) request->beds[request->bed_count] = bed;
    request->bed_count++;
  }
}

static void cross_rivers(const psc_problem *problem, psc_moment_request *request) {
  const psc_lines *rivers = &problem->rivers;
  request->bed_count = 0;
  for (size_t v = 0; v + 1 < rivers->count; v++)
    if (rivers->line[v] == rivers->line[v + 1])
      cross_cells(&problem->mesh, psc_vertex_at(rivers, v), psc_vertex_at(rivers, v + 1),
                  rivers->conductance[v], request);
}

psc_status psc_river_beds(psc_scope *scope, const psc_problem *problem,
                          psc_moment_request *request) {
  request->beds = NULL;
  cross_rivers(problem, request);
  PSC_NEW(scope, request->beds, request->bed_count);
  cross_rivers(problem, request);
  return PSC_OK;
}
