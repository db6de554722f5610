/* The symbolic half of the Cholesky: cut a rectangle by straight lines, and record every move that
 * the numeric half will make. */
#include "ordering.h"

#include <stdlib.h>

/* Boxes with no more unknowns than this are eliminated whole. */
enum { LEAF_UNKNOWNS = 6 };

typedef struct {
  psc_scope *scope;
  psc_dissection *dissection;
  size_t stride;
  psc_box used;       /* nodes that are live in some lane */
  uint32_t *rank;     /* by node: when it is eliminated */
  uint32_t ranked;    /* nodes ranked so far; ranks count down, since parents are met first */
  uint32_t *in_front; /* by vector row: its row in the front being built */
  uint64_t *ring;
} builder;

static size_t node_at(const builder *build, size_t a, size_t b) {
  return (b + 1) * build->stride + a + 1;
}

static size_t node_count(psc_box area) {
  return (area.a1 - area.a0) * (area.b1 - area.b0);
}

static int ascending(const void *left, const void *right) {
  const uint64_t p = *(const uint64_t *)left, q = *(const uint64_t *)right;
  return (p > q) - (p < q);
}

/* Lists the rows of a front: the pivots, then the ring around `area` in order of elimination. */
static psc_status list_rows(builder *build, psc_box area, psc_box pivots, psc_front *front) {
  size_t count = 0;
  for (size_t b = pivots.b0; b < pivots.b1; b++)
    for (size_t a = pivots.a0; a < pivots.a1; a++)
      build->rank[node_at(build, a, b)] = UINT32_MAX - build->ranked++;
  for (size_t b = area.b0 - 1; b <= area.b1; b++)
    for (size_t a = area.a0 - 1; a <= area.a1; a++) {
      if (!psc_box_holds(build->used, a, b) ||
          (psc_box_holds(area, a, b) && !psc_box_holds(pivots, a, b)))
        continue;
      const size_t node = node_at(build, a, b);
      build->ring[count++] = (uint64_t)build->rank[node] << 32 | node;
    }
  qsort(build->ring, count, sizeof *build->ring, ascending);
  const size_t block = build->dissection->fold.block;
  front->pivots = node_count(pivots) * block;
  front->border = count * block - front->pivots;
  front->padded = psc_round_up(front->border, 4);
  PSC_NEW(build->scope, front->rows, front->pivots + front->padded);
  for (size_t r = 0; r < count * block; r++)
    front->rows[r] = (uint32_t)((build->ring[r / block] & UINT32_MAX) * block + r % block);
  return PSC_OK;
}

bool psc_entry_between(const psc_fold *fold, size_t row, size_t column, uint32_t *entry) {
  const size_t stride = fold->qx + 3;
  const size_t from = row / fold->block, to = column / fold->block;
  const size_t da = to % stride + 1 - from % stride;
  const size_t db = to / stride + 1 - from / stride;
  if (da > 2 || db > 2) return false;
  const size_t node = (from / stride - 1) * (fold->qx + 1) + from % stride - 1;
  const size_t unknown = node * fold->block + row % fold->block;
  *entry = (uint32_t)((9 * unknown + 3 * db + da) * fold->block + column % fold->block);
  return true;
}

static psc_status link_front(builder *build, psc_front *front) {
  const size_t pivots = front->pivots, rows = pivots + front->border;
  PSC_NEW(build->scope, front->entries, pivots * 9 * build->dissection->fold.block);
  for (size_t i = 0; i < rows; i++) {
    build->in_front[front->rows[i]] = (uint32_t)i;
    const size_t start =
        i < pivots ? psc_triangle(i) : psc_triangle(pivots) + (i - pivots) * pivots;
    for (size_t j = 0; j < psc_min(i + 1, pivots); j++) {
      uint32_t entry;
      if (psc_entry_between(&build->dissection->fold, front->rows[j], front->rows[i], &entry))
        front->entries[front->entry_count++] = (psc_move){entry, (uint32_t)(start + j)};
    }
  }
  for (size_t c = 0; c < 2 && front->children[c]; c++) {
    psc_front *child = front->children[c];
    PSC_NEW(build->scope, child->in_parent, child->border);
    for (size_t i = 0; i < child->border; i++) {
      child->in_parent[i] = build->in_front[child->rows[child->pivots + i]];
      child->parent_pivots += child->in_parent[i] < pivots;
    }
  }
  return PSC_OK;
}

/* Appends the fronts of `area`, children first. Its update goes at `update` in the work space. */
static psc_status dissect(builder *build, psc_box area, size_t update) {
  psc_dissection *dissection = build->dissection;
  const size_t width = area.a1 - area.a0, height = area.b1 - area.b0;
  const bool leaf =
      node_count(area) * dissection->fold.block <= LEAF_UNKNOWNS || psc_max(width, height) < 3;
  psc_box pivots = area, halves[2] = {area, area};
  if (!leaf && width >= height) {
    halves[0].a1 = pivots.a0 = area.a0 + (width - 1) / 2;
    halves[1].a0 = pivots.a1 = pivots.a0 + 1;
  } else if (!leaf) {
    halves[0].b1 = pivots.b0 = area.b0 + (height - 1) / 2;
    halves[1].b0 = pivots.b1 = pivots.b0 + 1;
  }
  psc_front front = {.update = update};
  PSC_TRY(list_rows(build, area, pivots, &front));
  size_t next = update + front.padded * front.padded;
  dissection->work_size = psc_max(dissection->work_size, psc_max(next, front.pivots));
  for (size_t c = 0; c < 2 && !leaf; c++) {
    PSC_TRY(dissect(build, halves[c], next));
    front.children[c] = &dissection->fronts[dissection->front_count - 1];
    next += front.children[c]->padded * front.children[c]->padded;
  }
  PSC_TRY(link_front(build, &front));
  front.panel = dissection->factor_size;
  dissection->factor_size += psc_triangle(front.pivots) + front.pivots * front.padded;
  const double p = (double)front.pivots, b = (double)front.border;
  dissection->factor_flops += PSC_LANES * (p * p * p / 3 + p * p * b + p * b * b);
  dissection->solve_flops += PSC_LANES * 2 * (p * p + 2 * p * b);
  dissection->fronts[dissection->front_count++] = front;
  return PSC_OK;
}

psc_status psc_order_fronts(psc_scope *scope, psc_box used, psc_box area,
                            psc_dissection *dissection) {
  const psc_fold *fold = &dissection->fold;
  builder build = {.scope = scope, .dissection = dissection, .stride = fold->qx + 3, .used = used};
  const size_t nodes = build.stride * (fold->qy + 3), outline = fold->qx + fold->qy + 6;
  PSC_NEW(scope, dissection->fronts, nodes);
  PSC_NEW(scope, build.rank, nodes);
  PSC_NEW(scope, build.in_front, nodes * fold->block);
  PSC_NEW(scope, build.ring, 3 * outline + LEAF_UNKNOWNS);

  for (size_t b = used.b0; b < used.b1; b++)
    for (size_t a = used.a0; a < used.a1; a++)
      if (!psc_box_holds(area, a, b))
        build.rank[node_at(&build, a, b)] = UINT32_MAX - build.ranked++;
  return dissect(&build, area, 0);
}
