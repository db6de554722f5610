/* Lays a hierarchy out: its grids, their seams, and the problem on the coarsest. */
#include "hierarchy.h"

#include <math.h>

/* The operations of one halving, for each cell that it leaves. */
static const double HALVING_FLOPS = 700;

size_t psc_most_halvings(const psc_mesh *mesh) {
  size_t halvings = 0;
  while (halvings < PSC_MOST_HALVINGS &&
         psc_min(mesh->x.n, mesh->y.n) >> (halvings + 1) >= PSC_SMALLEST_QUILT)
    halvings++;
  return halvings;
}

/* An axis whose last few cells are split in two, so that it can be halved; and what is left then.
 */
typedef struct {
  size_t whole; /* cells that are not split */
  psc_axis fine, coarse;
} split_axis;

static size_t origin_of(const split_axis *axis, size_t piece) {
  return piece < axis->whole ? piece : axis->whole + (piece - axis->whole) / 2;
}

static psc_status axis_new(psc_scope *scope, size_t cells, double start, psc_axis *axis) {
  *axis = (psc_axis){.n = cells};
  PSC_NEW(scope, axis->widths, cells);
  PSC_NEW(scope, axis->edges, cells + 1);
  axis->edges[0] = start;
  return PSC_OK;
}

static psc_status split(psc_scope *scope, const psc_axis *given, size_t halvings,
                        split_axis *axis) {
  const size_t pieces = psc_round_up(given->n, (size_t)1 << halvings);
  axis->whole = 2 * given->n - pieces;
  PSC_TRY(axis_new(scope, pieces, given->edges[0], &axis->fine));
  PSC_TRY(axis_new(scope, pieces >> halvings, given->edges[0], &axis->coarse));

  for (size_t p = 0; p < pieces; p++) {
    const size_t cell = origin_of(axis, p);
    const bool ends_cell = origin_of(axis, p + 1) > cell;
    axis->fine.widths[p] = given->widths[cell] / (p < axis->whole ? 1 : 2);
    axis->fine.edges[p + 1] = ends_cell ? given->edges[cell + 1] : given->centres[cell];
    axis->coarse.widths[p >> halvings] += axis->fine.widths[p];
    axis->coarse.edges[(p >> halvings) + 1] = axis->fine.edges[p + 1];
  }
  return PSC_OK;
}

static psc_location locate(const psc_axis *x_axis, const psc_axis *y_axis, double x, double y) {
  psc_location at;
  double s, t;
  psc_axis_locate(x_axis, x, &at.i, &s);
  psc_axis_locate(y_axis, y, &at.j, &t);
  for (size_t c = 0; c < 4; c++) at.weights[c] = (c % 2 ? s : 1 - s) * (c / 2 ? t : 1 - t);
  return at;
}

static size_t node_at(const psc_mesh *mesh, const psc_location *at, size_t corner) {
  return (at->j + corner / 2) * (mesh->x.n + 1) + at->i + corner % 2;
}

/* The lift is interpolated, and the load is shared out by the transpose of that. */
static psc_status restrict_forcing(psc_scope *scope, const psc_forcing *fine, psc_forcing *coarse) {
  const psc_mesh *from = fine->mesh, *to = coarse->mesh;
  PSC_NEW(scope, coarse->lift, psc_mesh_nodes(to));
  PSC_NEW(scope, coarse->load, psc_mesh_nodes(to));
  for (size_t n = 0; n < psc_mesh_nodes(to); n++) {
    const psc_location at =
        locate(&from->x, &from->y, to->x.edges[n % (to->x.n + 1)], to->y.edges[n / (to->x.n + 1)]);
    for (size_t c = 0; c < 4; c++)
      coarse->lift[n] += at.weights[c] * fine->lift[node_at(from, &at, c)];
  }

  for (size_t n = 0; n < psc_mesh_nodes(from); n++) {
    const psc_location at = locate(&to->x, &to->y, from->x.edges[n % (from->x.n + 1)],
                                   from->y.edges[n / (from->x.n + 1)]);
    for (size_t c = 0; c < 4; c++)
      coarse->load[node_at(to, &at, c)] += at.weights[c] * fine->load[n];
  }
  return PSC_OK;
}

static size_t plane_of(const psc_squares *squares) {
  return PSC_SQUARES * squares->rows;
}

static void add_twins(psc_hierarchy_grid *grid, size_t first_plane, size_t one, size_t other) {
  for (size_t half = 0; half < 2; half++) {
    const size_t plane = (first_plane + half) * plane_of(&grid->squares);
    grid->twins.moves[grid->twins.count++] =
        (psc_move){(uint32_t)(plane + one), (uint32_t)(plane + other)};
  }
}

static psc_status find_twins(psc_scope *scope, psc_hierarchy_grid *grid) {
  const psc_squares *s = &grid->squares;
  PSC_NEW(scope, grid->twins.moves, 2 * (s->sx + s->sy) * PSC_SQUARES);
  for (size_t square = 0; square < PSC_SQUARES; square++) {
    for (size_t a = 0; a < s->sx && square >= PSC_QUILT_SIDE; a++)
      add_twins(grid, PSC_EAST_HALVES, psc_squares_node(s, square, a, 0),
                psc_squares_node(s, square - PSC_QUILT_SIDE, a, s->sy));
    for (size_t b = 0; b < s->sy && square % PSC_QUILT_SIDE > 0; b++)
      add_twins(grid, PSC_NORTH_HALVES, psc_squares_node(s, square, 0, b),
                psc_squares_node(s, square - 1, s->sx, b));
  }
  return PSC_OK;
}

/* Only the finest grid is given axes. */
static psc_status grid_new(psc_scope *scope, psc_squares squares, const psc_axis *x,
                           const psc_axis *y, psc_hierarchy_grid *grid) {
  const size_t lanes = (x ? 1 : PSC_PLANES) * squares.rows;
  psc_cell_grid cells[PSC_SQUARES];
  void *values, *by;
  grid->squares = squares;
  PSC_TRY(psc_squares_array(scope, &squares, lanes, &values));
  PSC_TRY(psc_squares_array(scope, &squares, lanes, &by));
  PSC_TRY(x ? psc_squares_grids(scope, &squares, x->n, x->widths, y->n, y->widths, cells)
            : find_twins(scope, grid));

  for (size_t g = 0; g < squares.groups; g++)
    grid->links[g] =
        (psc_rung){.grid = x ? cells[g] : (psc_cell_grid){.nx = squares.sx, .ny = squares.sy},
                   .finest = x != NULL,
                   .plane = squares.groups * squares.rows,
                   .values = psc_squares_part(&squares, values, squares.rows, g),
                   .by = psc_squares_part(&squares, by, squares.rows, g)};
  return PSC_OK;
}

static psc_status place_cells(psc_scope *scope, const psc_mesh *mesh, const split_axis *x,
                              const split_axis *y, struct psc_hierarchy_levels *levels) {
  PSC_NEW(scope, levels->places, levels->cells);
  PSC_NEW(scope, levels->pieces.moves, x->fine.n * y->fine.n - levels->cells);
  for (size_t j = 0; j < y->fine.n; j++)
    for (size_t i = 0; i < x->fine.n; i++) {
      const uint32_t place = (uint32_t)psc_squares_corner(&levels->grids[0].squares, i, j, 0);
      uint32_t *first = &levels->places[origin_of(y, j) * mesh->x.n + origin_of(x, i)];
      if (*first == 0) /* which is a ghost's place */
        *first = place;
      else
        levels->pieces.moves[levels->pieces.count++] = (psc_move){place, *first};
    }
  return PSC_OK;
}

static void place_point(const struct psc_hierarchy_levels *levels, psc_location *at,
                        psc_point_cell *cells) {
  psc_copy(4, at->weights, cells[0].weights);
  for (size_t g = 1; g <= levels->halvings; g++) {
    const psc_squares *squares = &levels->grids[g].squares;
    cells[g - 1].child = at->j % 2 * 2 + at->i % 2;
    at->i /= 2;
    at->j /= 2;

    const size_t plane = plane_of(squares), cell = psc_squares_corner(squares, at->i, at->j, 0);
    cells[g].centre = PSC_CENTRE * plane + cell;
    cells[g].halves[PSC_BOTTOM] = PSC_EAST_HALVES * plane + cell;
    cells[g].halves[PSC_TOP] =
        PSC_EAST_HALVES * plane + psc_squares_corner(squares, at->i, at->j, 2);
    cells[g].halves[PSC_LEFT] = PSC_NORTH_HALVES * plane + cell;
    cells[g].halves[PSC_RIGHT] =
        PSC_NORTH_HALVES * plane + psc_squares_corner(squares, at->i, at->j, 1);
  }
}

static psc_status place_points(psc_scope *scope, const psc_forcing *fine, const split_axis *x,
                               const split_axis *y, psc_hierarchy *hierarchy) {
  const psc_mesh *mesh = fine->mesh;
  const size_t grids = hierarchy->levels->halvings + 1;
  PSC_NEW(scope, hierarchy->forcing.points, fine->point_count);
  PSC_NEW(scope, hierarchy->by_weights, 4 * fine->point_count);
  PSC_NEW(scope, hierarchy->levels->point_cells, grids * fine->point_count);
  for (size_t p = 0; p < fine->point_count; p++) {
    const psc_location *at = &fine->points[p];
    const double east = at->weights[1] + at->weights[3], north = at->weights[2] + at->weights[3];
    hierarchy->forcing.points[p] = locate(
        &x->fine, &y->fine,
        fmin(mesh->x.edges[at->i] + east * mesh->x.widths[at->i], mesh->x.edges[at->i + 1]),
        fmin(mesh->y.edges[at->j] + north * mesh->y.widths[at->j], mesh->y.edges[at->j + 1]));
    place_point(hierarchy->levels, &hierarchy->forcing.points[p],
                hierarchy->levels->point_cells + p * grids);
  }
  return PSC_OK;
}

psc_status psc_hierarchy_new(psc_scope *scope, const psc_quilt_kernels *kernels,
                             const psc_forcing *fine, size_t halvings, psc_hierarchy *hierarchy) {
  split_axis x, y;
  psc_mesh *mesh;
  PSC_TRY(split(scope, &fine->mesh->x, halvings, &x));
  PSC_TRY(split(scope, &fine->mesh->y, halvings, &y));
  PSC_NEW(scope, mesh, 1);
  *mesh = (psc_mesh){.x = x.coarse, .y = y.coarse};
  *hierarchy = (psc_hierarchy){.forcing = {.mesh = mesh, .point_count = fine->point_count}};
  for (size_t s = 0; s < PSC_SIDES; s++) hierarchy->forcing.fixed[s] = fine->fixed[s];
  PSC_TRY(restrict_forcing(scope, fine, &hierarchy->forcing));

  struct psc_hierarchy_levels *levels;
  PSC_NEW(scope, levels, 1);
  hierarchy->levels = levels;
  levels->kernels = kernels;
  levels->halvings = halvings;
  levels->cells = psc_mesh_cells(fine->mesh);
  const psc_squares top = psc_squares_of(kernels, mesh->x.n, mesh->y.n);
  for (size_t g = 0; g <= halvings; g++) {
    const size_t side = (size_t)PSC_QUILT_SIDE << (halvings - g);
    PSC_TRY(grid_new(scope, psc_squares_of(kernels, side * top.sx, side * top.sy),
                     g ? NULL : &x.fine, &y.fine, &levels->grids[g]));
    if (g > 0) hierarchy->flops += HALVING_FLOPS * (double)(levels->cells >> 2 * g);
  }
  hierarchy->top = levels->grids[halvings].links;

  PSC_TRY(place_cells(scope, fine->mesh, &x, &y, levels));
  return place_points(scope, fine, &x, &y, hierarchy);
}
