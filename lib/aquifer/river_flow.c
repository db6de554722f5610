#include <permscope/aquifer/river_flow.h>

#include "layer.h"

#include <math.h>

/* Counts the pieces of the river whose vertices are `line`, and lists them too if there is room. */
static psc_status add_river(psc_scope *scope, const psc_problem *problem, psc_lines line,
                            psc_river_pieces *pieces) {
  const psc_mesh *mesh = &problem->mesh;
  psc_problem alone = *problem;
  psc_moment_request request = {0};
  alone.rivers = line;
  PSC_TRY(psc_river_beds(scope, &alone, &request));
  for (size_t b = 0, k = pieces->count; pieces->beds && b < request.bed_count; b++, k++) {
    const psc_location *place = &request.beds[b].place;
    pieces->beds[k] = request.beds[b];
    pieces->river[k] = *line.line;
    pieces->x[k] = mesh->x.edges[place->i] +
                   mesh->x.widths[place->i] * (place->weights[1] + place->weights[3]);
    pieces->y[k] = mesh->y.edges[place->j] +
                   mesh->y.widths[place->j] * (place->weights[2] + place->weights[3]);
  }
  pieces->count += request.bed_count;
  return PSC_OK;
}

static psc_status add_rivers(psc_scope *scope, const psc_problem *problem,
                             psc_river_pieces *pieces) {
  const psc_lines *all = &problem->rivers;
  pieces->count = 0;
  for (size_t first = 0, end = 0; first < all->count; first = end) {
    while (end < all->count && all->line[end] == all->line[first]) end++;
    const psc_lines line = {end - first, all->line + first, all->x + first, all->y + first,
                            all->conductance + first};
    PSC_TRY(add_river(scope, problem, line, pieces));
  }
  return PSC_OK;
}

psc_status psc_river_pieces_new(psc_scope *scope, const psc_problem *problem,
                                psc_river_pieces *pieces) {
  *pieces = (psc_river_pieces){0};
  PSC_TRY(add_rivers(scope, problem, pieces));
  PSC_NEW(scope, pieces->beds, pieces->count);
  PSC_NEW(scope, pieces->river, pieces->count);
  PSC_NEW(scope, pieces->x, pieces->count);
  PSC_NEW(scope, pieces->y, pieces->count);
  PSC_TRY(psc_active_shares(scope, problem, &pieces->active));
  return add_rivers(scope, problem, pieces);
}

double psc_river_piece_conductance(const psc_problem *problem, const psc_river_pieces *pieces,
                                   size_t piece, const psc_parameters *at) {
  const psc_bed *bed = &pieces->beds[piece];
  const size_t cell = bed->place.j * problem->mesh.x.n + bed->place.i;
  const double *log_anisotropy = psc_values_of(problem, at, PSC_LOG_ANISOTROPY),
               *log_inferred = psc_values_of(problem, at, PSC_LOG_BED_CONDUCTANCE);
  const double stretch = log_anisotropy ? exp(*log_anisotropy / 2) : 1;
  const double across = pieces->active[cell] * exp(at->log_kappa[cell]) *
                        (bed->across_x * stretch + (1 - bed->across_x) / stretch);
  return psc_bed_conductance(bed, log_inferred ? exp(*log_inferred) : 0, across);
}
