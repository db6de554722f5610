/* The nested dissection of a folded lattice: the fronts of its quadrants, and the creases that join
 * them. */
#include "ordering.h"

#include <math.h>

typedef struct {
  psc_scope *scope;
  psc_dissection *dissection;
  size_t stride;
  psc_box used; /* nodes that are live in some lane */
} builder;

static size_t node_at(const builder *build, size_t a, size_t b) {
  return (b + 1) * build->stride + a + 1;
}

static void mark_live(builder *build, const bool fixed[PSC_SIDES]) {
  const psc_fold *fold = &build->dissection->fold;
  build->used = (psc_box){0, 1, 0, 1};
  for (size_t b = 0; b <= fold->qy; b++)
    for (size_t a = 0; a <= fold->qx; a++)
      for (size_t lane = 0; lane < PSC_LANES; lane++) {
        size_t i, j;
        if (!psc_fold_node(fold, a, b, lane, &i, &j) || (i == 0 && fixed[PSC_LEFT]) ||
            (i == fold->nx && fixed[PSC_RIGHT]) || (j == 0 && fixed[PSC_BOTTOM]) ||
            (j == fold->ny && fixed[PSC_TOP]))
          continue;
        for (size_t f = 0; f < fold->block; f++)
          build->dissection->live[(node_at(build, a, b) * fold->block + f) * PSC_LANES + lane] = 1;
        build->used.a1 = psc_max(build->used.a1, a + 1);
        build->used.b1 = psc_max(build->used.b1, b + 1);
      }
}

/* Lists the rows that no front will visit. */
static void mark_edges(builder *build) {
  psc_dissection *dissection = build->dissection;
  for (size_t b = 0; b <= dissection->fold.qy; b++)
    for (size_t a = 0; a <= dissection->fold.qx; a++) {
      const size_t node = node_at(build, a, b);
      if (psc_box_holds(build->used, a, b)) continue;
      for (size_t f = 0; f < dissection->fold.block; f++)
        dissection->trimmed[dissection->trimmed_count++] =
            (uint32_t)(node * dissection->fold.block + f);
    }
}

/* Numbers the live unknowns on the creases from 1, with one number for all copies of a node. */
static psc_status number_creases(builder *build, const uint32_t *rows, size_t count,
                                 uint32_t *numbers) {
  psc_dissection *dissection = build->dissection;
  const psc_fold *fold = &dissection->fold;
  uint32_t *known;
  PSC_NEW(build->scope, known, (fold->nx + fold->ny + 2) * fold->block);
  for (size_t at = 0; at < count * PSC_LANES; at++) {
    const size_t row = rows[at / PSC_LANES], lane = at % PSC_LANES, node = row / fold->block;
    if (dissection->live[row * PSC_LANES + lane] == 0) continue;
    size_t i, j;
    psc_fold_node(fold, node % build->stride - 1, node / build->stride - 1, lane, &i, &j);
    uint32_t *number =
        &known[(i == fold->qx ? j : fold->ny + 1 + i) * fold->block + row % fold->block];
    if (*number == 0) *number = (uint32_t)++dissection->crease_size;
    numbers[at] = *number;
    dissection->from_vector[dissection->vector_moves++] =
        (psc_move){(uint32_t)(row * PSC_LANES + lane), *number - 1};
  }
  return PSC_OK;
}

static psc_status join_lanes(builder *build) {
  psc_dissection *dissection = build->dissection;
  const psc_front *root = &dissection->fronts[dissection->front_count - 1];
  const uint32_t *rows = root->rows + root->pivots;
  uint32_t *numbers;
  PSC_NEW(build->scope, numbers, root->border * PSC_LANES);
  PSC_NEW(build->scope, dissection->from_vector, root->border * PSC_LANES);
  PSC_NEW(build->scope, dissection->from_update, psc_triangle(root->border) * PSC_LANES);
  PSC_NEW(build->scope, dissection->from_matrix,
          root->border * 9 * dissection->fold.block * PSC_LANES);
  PSC_TRY(number_creases(build, rows, root->border, numbers));
  for (size_t i = 0; i < root->border; i++)
    for (size_t j = 0; j <= i; j++) {
      uint32_t entry = 0;
      const bool neighbours = psc_entry_between(&dissection->fold, rows[i], rows[j], &entry);
      for (uint32_t lane = 0; lane < PSC_LANES; lane++) {
        const size_t p = numbers[i * PSC_LANES + lane], q = numbers[j * PSC_LANES + lane];
        if (p == 0 || q == 0) continue;
        const uint32_t to = (uint32_t)psc_tile_entry(psc_max(p, q) - 1, psc_min(p, q) - 1);
        dissection->from_update[dissection->update_moves++] =
            (psc_move){(uint32_t)((i * root->padded + j) * PSC_LANES + lane), to};
        if (neighbours)
          dissection->from_matrix[dissection->matrix_moves++] =
              (psc_move){entry * PSC_LANES + lane, to};
      }
    }
  const double n = (double)dissection->crease_size;
  dissection->factor_flops += n * n * n / 3;
  dissection->solve_flops += 2 * n * n;
  dissection->side = (dissection->crease_size + 3) / 4;
  return PSC_OK;
}

double psc_dissection_bytes(const psc_fold *fold, size_t factors) {
  const double nodes = (double)((fold->nx + 1) * (fold->ny + 1));
  const double creases = (double)(fold->nx + fold->ny + 2);
  const double factor = 4.5 * nodes * log2(nodes) + creases * creases / 2;
  const double work = 12 * nodes + 5 * creases * creases;
  return 8 * (double)(fold->block * fold->block) * ((double)factors * factor + work);
}

psc_status psc_dissection_new(psc_scope *scope, const psc_fold *fold, const bool fixed[PSC_SIDES],
                              psc_dissection *dissection) {
  if (fold->matrix_size > UINT32_MAX)
    return PSC_FAIL(scope, "the system has too many unknowns; use fewer cells or functions");
  *dissection = (psc_dissection){.kernels = psc_kernels_best(), .fold = *fold};
  builder build = {.scope = scope, .dissection = dissection, .stride = fold->qx + 3};
  const size_t outline = fold->qx + fold->qy + 6;
  PSC_NEW(scope, dissection->live, fold->size);
  PSC_NEW(scope, dissection->trimmed, 2 * outline * fold->block);

  mark_live(&build, fixed);
  mark_edges(&build);
  PSC_TRY(psc_order_fronts(scope, build.used, (psc_box){1, build.used.a1, 1, build.used.b1},
                           dissection));
  PSC_TRY(join_lanes(&build));
  PSC_NEW(scope, dissection->work, dissection->work_size * PSC_LANES);
  PSC_NEW(scope, dissection->crease, 4 * dissection->side);
  return PSC_OK;
}
