/* Cells as networks: a stiffness matrix whose rows sum to zero is a conductance between each two
 * corners. Four such cells make one, as multiscale/hierarchy.h describes. */
#include "lanes.h"

#include <permscope/kernels/quilt.h>

enum { SOUTH, NORTH, WEST, EAST, RISING, FALLING, SIDES = RISING };
static const size_t ENDS[PSC_LINKS][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}, {0, 3}, {1, 2}};
/* Four cells have nine nodes, numbered with x fastest. */
enum { NODES = 9, CENTRE = 4 };
static const size_t CORNER_NODES[4] = {0, 2, 6, 8}, SIDE_NODES[SIDES] = {1, 7, 3, 5};

static inline size_t node_of(size_t child, size_t corner) {
  return (child / 2 + corner / 2) * 3 + child % 2 + corner % 2;
}

/* Cells count from the ghost ring. */
static inline size_t row_of(const psc_rung *rung, size_t a, size_t b) {
  return b * (rung->grid.nx + 3) + a;
}

/* A bilinear cell's conductance from side to side, for a kappa of 1. */
static inline lanes unit_along_x(const psc_cell_grid *grid, size_t a, size_t b) {
  return ((const lanes *)grid->hy)[b] * ((const lanes *)grid->inverse_hx)[a];
}

static inline lanes unit_along_y(const psc_cell_grid *grid, size_t a, size_t b) {
  return ((const lanes *)grid->hx)[a] * ((const lanes *)grid->inverse_hy)[b];
}

UNROLLED void load_links(const psc_rung *rung, size_t a, size_t b, lanes links[PSC_LINKS]) {
  const lanes *at = (const lanes *)rung->values + row_of(rung, a, b);
  if (!rung->finest) {
    for (size_t l = 0; l < PSC_LINKS; l++) links[l] = at[l * rung->plane];
    return;
  }
  const lanes sixth = *at * (real)(1.0 / 6);
  const lanes kx = sixth * unit_along_x(&rung->grid, a, b),
              ky = sixth * unit_along_y(&rung->grid, a, b);
  links[SOUTH] = links[NORTH] = 2 * kx - ky;
  links[WEST] = links[EAST] = 2 * ky - kx;
  links[RISING] = links[FALLING] = kx + ky;
}

/* The transpose of load_links. */
UNROLLED void store_gradient(const psc_rung *rung, size_t a, size_t b, const lanes by[PSC_LINKS]) {
  lanes *at = (lanes *)rung->by + row_of(rung, a, b);
  if (!rung->finest) {
    for (size_t l = 0; l < PSC_LINKS; l++) at[l * rung->plane] = by[l];
    return;
  }
  const lanes in_x = by[SOUTH] + by[NORTH], in_y = by[WEST] + by[EAST],
              across = by[RISING] + by[FALLING];
  *at = ((2 * in_x - in_y + across) * unit_along_x(&rung->grid, a, b) +
         (2 * in_y - in_x + across) * unit_along_y(&rung->grid, a, b)) *
        (real)(1.0 / 6);
}

/* From west to east for a `side` of SOUTH, and from south to north for WEST. */
UNROLLED lanes conductance(const psc_rung *rung, size_t a, size_t b, size_t side) {
  const lanes *at = (const lanes *)rung->values + row_of(rung, a, b);
  const size_t plane = rung->plane;
  if (rung->finest)
    return *at *
           (side == SOUTH ? unit_along_x(&rung->grid, a, b) : unit_along_y(&rung->grid, a, b));
  return (at[side * plane] + at[(side + 1) * plane]) + (at[RISING * plane] + at[FALLING * plane]);
}

/* Where the first half of one of a cell's sides is held. */
static inline size_t side_at(const psc_rung *rung, size_t a, size_t b, size_t side) {
  return (side < WEST ? PSC_EAST_HALVES : PSC_NORTH_HALVES) * rung->plane +
         row_of(rung, a + (side == EAST), b + (side == NORTH));
}

/* Each half of an edge conducts through the fine cells on both sides of it. */
static void sum_edges(const psc_rung *shared, const psc_rung *coarse) {
  const psc_rung fine = *shared;
  lanes *values = coarse->values;
  for (size_t b = 1; b <= coarse->grid.ny + 1; b++)
    for (size_t a = 1; a <= coarse->grid.nx + 1; a++)
      for (size_t half = 0, i = 2 * a - 1, j = 2 * b - 1; half < 2; half++) {
        if (a <= coarse->grid.nx)
          values[side_at(coarse, a, b, SOUTH) + half * coarse->plane] =
              conductance(&fine, i + half, j - 1, SOUTH) + conductance(&fine, i + half, j, SOUTH);
        if (b <= coarse->grid.ny)
          values[side_at(coarse, a, b, WEST) + half * coarse->plane] =
              conductance(&fine, i - 1, j + half, WEST) + conductance(&fine, i, j + half, WEST);
      }
}

static void edges_adjoint(const psc_rung *shared_fine, const psc_rung *shared_coarse) {
  const psc_rung fine = *shared_fine, coarse = *shared_coarse;
  const lanes *by = coarse.by;
  for (size_t j = 0; j < fine.grid.ny; j++)
    for (size_t i = 0; i < fine.grid.nx; i++) {
      const size_t a = i / 2 + 1, b = j / 2 + 1;
      const lanes in_x = by[side_at(&coarse, a, b + j % 2, SOUTH) + i % 2 * coarse.plane];
      const lanes in_y = by[side_at(&coarse, a + i % 2, b, WEST) + j % 2 * coarse.plane];
      const lanes by_link[PSC_LINKS] = {in_x, in_x, in_y, in_y, in_x + in_y, in_x + in_y};
      lanes *at = (lanes *)fine.by + row_of(&fine, i + 1, j + 1);
      if (fine.finest)
        *at += in_x * unit_along_x(&fine.grid, i + 1, j + 1) +
               in_y * unit_along_y(&fine.grid, i + 1, j + 1);
      for (size_t l = 0; !fine.finest && l < PSC_LINKS; l++) at[l * fine.plane] += by_link[l];
    }
}

/* A coarse cell's four children, and its four basis functions on their nodes. */
typedef struct {
  lanes links[4][PSC_LINKS];
  lanes basis[NODES][4];
  lanes per_side[SIDES], per_centre; /* the reciprocals of what conducts to each */
} family;

/* The link from a child's corner at the centre leads to this node; or else to NODES. */
static inline size_t beyond_centre(size_t child, size_t link) {
  const size_t from = node_of(child, ENDS[link][0]), to = node_of(child, ENDS[link][1]);
  return from == CENTRE ? to : to == CENTRE ? from : NODES;
}

UNROLLED void gather_family(const psc_rung *fine, const psc_rung *coarse, size_t a, size_t b,
                            family *f) {
#pragma GCC unroll 9
  for (size_t q = 0; q < 4; q++)
    load_links(fine, 2 * a - 1 + q % 2, 2 * b - 1 + q / 2, f->links[q]);
#pragma GCC unroll 9
  for (size_t n = 0; n < NODES; n++)
    for (size_t c = 0; c < 4; c++) f->basis[n][c] = ZERO + (real)(n == CORNER_NODES[c]);

#pragma GCC unroll 9
  for (size_t s = 0; s < SIDES; s++) {
    const lanes *halves = (const lanes *)coarse->values + side_at(coarse, a, b, s);
    f->per_side[s] = 1 / (halves[0] + halves[coarse->plane] + (real)PSC_LEAST_CONDUCTANCE);
    for (size_t end = 0; end < 2; end++)
      f->basis[SIDE_NODES[s]][ENDS[s][end]] = halves[end * coarse->plane] * f->per_side[s];
  }

  lanes total = ZERO + (real)PSC_LEAST_CONDUCTANCE;
#pragma GCC unroll 9
  for (size_t q = 0; q < 4; q++)
#pragma GCC unroll 9
    for (size_t l = 0; l < PSC_LINKS; l++) {
      const size_t other = beyond_centre(q, l);
      if (other == NODES) continue;
      total += f->links[q][l];
      for (size_t c = 0; c < 4; c++) f->basis[CENTRE][c] += f->links[q][l] * f->basis[other][c];
    }
  f->per_centre = 1 / total;
  for (size_t c = 0; c < 4; c++) f->basis[CENTRE][c] *= f->per_centre;
}

static void halve(const psc_rung *shared_fine, const psc_rung *shared_coarse) {
  const psc_rung fine = *shared_fine, coarse = *shared_coarse;
  for (size_t b = 1; b <= coarse.grid.ny; b++)
    for (size_t a = 1; a <= coarse.grid.nx; a++) {
      family f;
      lanes joined[PSC_LINKS] = {ZERO};
      gather_family(&fine, &coarse, a, b, &f);
#pragma GCC unroll 9
      for (size_t q = 0; q < 4; q++)
#pragma GCC unroll 9
        for (size_t l = 0; l < PSC_LINKS; l++) {
          lanes drop[4];
          for (size_t c = 0; c < 4; c++)
            drop[c] = f.basis[node_of(q, ENDS[l][0])][c] - f.basis[node_of(q, ENDS[l][1])][c];
#pragma GCC unroll 9
          for (size_t k = 0; k < PSC_LINKS; k++)
            joined[k] -= f.links[q][l] * drop[ENDS[k][0]] * drop[ENDS[k][1]];
        }

      lanes *at = (lanes *)coarse.values + row_of(&coarse, a, b);
      for (size_t k = 0; k < PSC_LINKS; k++) at[k * coarse.plane] = joined[k];
      for (size_t c = 0; c < 4; c++) at[(PSC_CENTRE + c) * coarse.plane] = f.basis[CENTRE][c];
    }
}

/* Returns the gradient by one link of a child, and adds to that by the basis at its ends. The
 * centre minimises the energy, so only a point that is read there feels it move. */
UNROLLED lanes link_adjoint(const family *f, size_t child, size_t link,
                            const lanes by_joined[PSC_LINKS], const lanes by_centre[4],
                            lanes by_basis[NODES][4]) {
  const size_t from = node_of(child, ENDS[link][0]), to = node_of(child, ENDS[link][1]);
  const lanes strength = f->links[child][link];
  lanes drop[4], by_drop[4] = {ZERO}, by = ZERO;
  for (size_t c = 0; c < 4; c++) drop[c] = f->basis[from][c] - f->basis[to][c];
#pragma GCC unroll 9
  for (size_t k = 0; k < PSC_LINKS; k++)
    for (size_t end = 0; end < 2; end++)
      by_drop[ENDS[k][end]] -= by_joined[k] * drop[ENDS[k][1 - end]];

  for (size_t c = 0; c < 4; c++) {
    lanes by_moving = ZERO;
    if (from == CENTRE) by_moving = -by_centre[c];
    if (to == CENTRE) by_moving = by_centre[c];
    by += (by_drop[c] * (real)0.5 + by_moving) * drop[c];
    by_basis[from][c] += strength * (by_drop[c] + by_moving);
    by_basis[to][c] -= strength * (by_drop[c] + by_moving);
  }
  return by;
}

static void halved_adjoint(const psc_rung *shared_fine, const psc_rung *shared_coarse) {
  const psc_rung fine = *shared_fine, coarse = *shared_coarse;
  for (size_t b = 1; b <= coarse.grid.ny; b++)
    for (size_t a = 1; a <= coarse.grid.nx; a++) {
      family f;
      lanes by_joined[PSC_LINKS], by_centre[4], by_basis[NODES][4] = {{ZERO}};
      const lanes *at = (const lanes *)coarse.by + row_of(&coarse, a, b);
      gather_family(&fine, &coarse, a, b, &f);
      for (size_t k = 0; k < PSC_LINKS; k++) by_joined[k] = at[k * coarse.plane];
      for (size_t c = 0; c < 4; c++)
        by_centre[c] = at[(PSC_CENTRE + c) * coarse.plane] * f.per_centre;

#pragma GCC unroll 9
      for (size_t q = 0; q < 4; q++) {
        lanes by[PSC_LINKS];
#pragma GCC unroll 9
        for (size_t l = 0; l < PSC_LINKS; l++)
          by[l] = link_adjoint(&f, q, l, by_joined, by_centre, by_basis);
        store_gradient(&fine, 2 * a - 1 + q % 2, 2 * b - 1 + q / 2, by);
      }

#pragma GCC unroll 9
      for (size_t s = 0; s < SIDES; s++) {
        const lanes *share = f.basis[SIDE_NODES[s]], *by_share = by_basis[SIDE_NODES[s]];
        const lanes lean = (by_share[ENDS[s][0]] - by_share[ENDS[s][1]]) * f.per_side[s];
        lanes *by_halves = (lanes *)coarse.by + side_at(&coarse, a, b, s);
        by_halves[0] += lean * share[ENDS[s][1]];
        by_halves[coarse.plane] -= lean * share[ENDS[s][0]];
      }
    }
}

static void add_links(const psc_rung *rung, double stiffness, void *matrix) {
  const size_t nx = rung->grid.nx, ny = rung->grid.ny, plane = rung->plane;
  lanes *row = matrix;
  for (size_t b = 0; b <= ny; b++)
    for (size_t a = 0; a <= nx; a++, row += 9) {
      const lanes *sw = (const lanes *)rung->values + row_of(rung, a, b), *se = sw + 1;
      const lanes *nw = sw + nx + 3, *ne = nw + 1;
      const lanes around[9] = {sw[RISING * plane],
                               sw[EAST * plane] + se[WEST * plane],
                               se[FALLING * plane],
                               sw[NORTH * plane] + nw[SOUTH * plane],
                               ZERO,
                               se[NORTH * plane] + ne[SOUTH * plane],
                               nw[FALLING * plane],
                               nw[EAST * plane] + ne[WEST * plane],
                               ne[RISING * plane]};
      lanes total = ZERO;
      for (size_t e = 0; e < 9; e++) {
        row[e] -= (real)stiffness * around[e];
        total += around[e];
      }
      row[CENTRE] += (real)stiffness * total;
    }
}

static void add_link_forms(const psc_rung *shared, double scale, const void *y, const void *x) {
  const psc_rung rung = *shared;
  const size_t corners[4] = {0, 1, rung.grid.nx + 3, rung.grid.nx + 4};
  for (size_t b = 1; b <= rung.grid.ny; b++)
    for (size_t at = row_of(&rung, 1, b); at <= row_of(&rung, rung.grid.nx, b); at++) {
      lanes u[4], v[4];
      for (size_t c = 0; c < 4; c++) {
        u[c] = (real)scale * ((const lanes *)y)[at + corners[c]];
        v[c] = ((const lanes *)x)[at + corners[c]];
      }
#pragma GCC unroll 9
      for (size_t l = 0; l < PSC_LINKS; l++)
        ((lanes *)rung.by)[l * rung.plane + at] +=
            (u[ENDS[l][0]] - u[ENDS[l][1]]) * (v[ENDS[l][0]] - v[ENDS[l][1]]);
    }
}
