/* The symbolic half of the Cholesky: cut a quadrant by straight lines, and record every move that
 * the numeric half will make. */
#include <permscope/linalg.h>

#include <math.h>
#include <stdlib.h>

/* Boxes with no more unknowns than this are eliminated whole. */
enum { LEAF_UNKNOWNS = 6 };

/* Nodes a0 <= a < a1, b0 <= b < b1. */
typedef struct {
  size_t a0, a1, b0, b1;
} box;

typedef struct {
  psc_scope *scope;
  psc_dissection *plan;
  size_t stride;
  box used;           /* nodes that are live in some lane */
  uint32_t *rank;     /* by node: when it is eliminated */
  uint32_t ranked;    /* nodes ranked so far; ranks count down, since parents are met first */
  uint32_t *in_front; /* by vector row: its row in the front being built */
  uint64_t *ring;
} builder;

static size_t node_at(const builder *build, size_t a, size_t b) {
  return (b + 1) * build->stride + a + 1;
}

static bool contains(box area, size_t a, size_t b) {
  return a >= area.a0 && a < area.a1 && b >= area.b0 && b < area.b1;
}

static size_t node_count(box area) {
  return (area.a1 - area.a0) * (area.b1 - area.b0);
}

static int ascending(const void *left, const void *right) {
  const uint64_t p = *(const uint64_t *)left, q = *(const uint64_t *)right;
  return (p > q) - (p < q);
}

/* Lists the rows of a front: the pivots, then the ring around `area` in order of elimination. */
static psc_status list_rows(builder *build, box area, box pivots, psc_front *front) {
  size_t count = 0;
  for (size_t b = pivots.b0; b < pivots.b1; b++)
    for (size_t a = pivots.a0; a < pivots.a1; a++)
      build->rank[node_at(build, a, b)] = UINT32_MAX - build->ranked++;
  for (size_t b = area.b0 - 1; b <= area.b1; b++)
    for (size_t a = area.a0 - 1; a <= area.a1; a++) {
      if (!contains(build->used, a, b) || (contains(area, a, b) && !contains(pivots, a, b)))
        continue;
      const size_t node = node_at(build, a, b);
      build->ring[count++] = (uint64_t)build->rank[node] << 32 | node;
    }
  qsort(build->ring, count, sizeof *build->ring, ascending);
  const size_t block = build->plan->fold.block;
  front->pivots = node_count(pivots) * block;
  front->border = count * block - front->pivots;
  front->padded = psc_round_up(front->border, 4);
  PSC_NEW(build->scope, front->rows, front->pivots + front->padded);
  for (size_t r = 0; r < count * block; r++)
    front->rows[r] = (uint32_t)((build->ring[r / block] & UINT32_MAX) * block + r % block);
  return PSC_OK;
}

/* The matrix entry that joins two vector rows, if they are neighbours. */
static bool entry_between(const builder *build, size_t row, size_t column, uint32_t *entry) {
  const psc_fold *fold = &build->plan->fold;
  const size_t from = row / fold->block, to = column / fold->block;
  const size_t da = to % build->stride + 1 - from % build->stride;
  const size_t db = to / build->stride + 1 - from / build->stride;
  if (da > 2 || db > 2) return false;
  const size_t node = (from / build->stride - 1) * (fold->qx + 1) + from % build->stride - 1;
  const size_t unknown = node * fold->block + row % fold->block;
  *entry = (uint32_t)((9 * unknown + 3 * db + da) * fold->block + column % fold->block);
  return true;
}

static psc_status link_front(builder *build, psc_front *front) {
  const size_t pivots = front->pivots, rows = pivots + front->border;
  PSC_NEW(build->scope, front->entries, pivots * 9 * build->plan->fold.block);
  for (size_t i = 0; i < rows; i++) {
    build->in_front[front->rows[i]] = (uint32_t)i;
    const size_t start =
        i < pivots ? psc_triangle(i) : psc_triangle(pivots) + (i - pivots) * pivots;
    for (size_t j = 0; j < psc_min(i + 1, pivots); j++) {
      uint32_t entry;
      if (entry_between(build, front->rows[j], front->rows[i], &entry))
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
static psc_status dissect(builder *build, box area, size_t update) {
  psc_dissection *plan = build->plan;
  const size_t width = area.a1 - area.a0, height = area.b1 - area.b0;
  const bool leaf =
      node_count(area) * plan->fold.block <= LEAF_UNKNOWNS || psc_max(width, height) < 3;
  box pivots = area, halves[2] = {area, area};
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
  plan->work_size = psc_max(plan->work_size, psc_max(next, front.pivots));
  for (size_t c = 0; c < 2 && !leaf; c++) {
    PSC_TRY(dissect(build, halves[c], next));
    front.children[c] = &plan->fronts[plan->front_count - 1];
    next += front.children[c]->padded * front.children[c]->padded;
  }
  PSC_TRY(link_front(build, &front));
  front.panel = plan->factor_size;
  plan->factor_size += psc_triangle(front.pivots) + front.pivots * front.padded;
  const double p = (double)front.pivots, b = (double)front.border;
  plan->factor_flops += PSC_LANES * (p * p * p / 3 + p * p * b + p * b * b);
  plan->solve_flops += PSC_LANES * 2 * (p * p + 2 * p * b);
  plan->fronts[plan->front_count++] = front;
  return PSC_OK;
}

static void mark_live(builder *build, const bool fixed[PSC_SIDES]) {
  const psc_fold *fold = &build->plan->fold;
  build->used = (box){0, 1, 0, 1};
  for (size_t b = 0; b <= fold->qy; b++)
    for (size_t a = 0; a <= fold->qx; a++)
      for (size_t lane = 0; lane < PSC_LANES; lane++) {
        size_t i, j;
        if (!psc_fold_node(fold, a, b, lane, &i, &j) || (i == 0 && fixed[PSC_LEFT]) ||
            (i == fold->nx && fixed[PSC_RIGHT]) || (j == 0 && fixed[PSC_BOTTOM]) ||
            (j == fold->ny && fixed[PSC_TOP]))
          continue;
        for (size_t f = 0; f < fold->block; f++)
          build->plan->live[(node_at(build, a, b) * fold->block + f) * PSC_LANES + lane] = 1;
        build->used.a1 = psc_max(build->used.a1, a + 1);
        build->used.b1 = psc_max(build->used.b1, b + 1);
      }
}

/* Ranks the creases last, and lists the rows that no front will visit. */
static void mark_edges(builder *build) {
  psc_dissection *plan = build->plan;
  for (size_t b = 0; b <= plan->fold.qy; b++)
    for (size_t a = 0; a <= plan->fold.qx; a++) {
      const size_t node = node_at(build, a, b);
      if (a == 0 || b == 0) build->rank[node] = UINT32_MAX - build->ranked++;
      if (contains(build->used, a, b)) continue;
      for (size_t f = 0; f < plan->fold.block; f++)
        plan->trimmed[plan->trimmed_count++] = (uint32_t)(node * plan->fold.block + f);
    }
}

/* Numbers the live unknowns on the creases from 1, with one number for all copies of a node. */
static psc_status number_creases(builder *build, const uint32_t *rows, size_t count,
                                 uint32_t *numbers) {
  psc_dissection *plan = build->plan;
  const psc_fold *fold = &plan->fold;
  uint32_t *known;
  PSC_NEW(build->scope, known, (fold->nx + fold->ny + 2) * fold->block);
  for (size_t at = 0; at < count * PSC_LANES; at++) {
    const size_t row = rows[at / PSC_LANES], lane = at % PSC_LANES, node = row / fold->block;
    if (plan->live[row * PSC_LANES + lane] == 0) continue;
    size_t i, j;
    psc_fold_node(fold, node % build->stride - 1, node / build->stride - 1, lane, &i, &j);
    uint32_t *number =
        &known[(i == fold->qx ? j : fold->ny + 1 + i) * fold->block + row % fold->block];
    if (*number == 0) *number = (uint32_t)++plan->crease_size;
    numbers[at] = *number;
    plan->from_vector[plan->vector_moves++] =
        (psc_move){(uint32_t)(row * PSC_LANES + lane), *number - 1};
  }
  return PSC_OK;
}

static psc_status join_lanes(builder *build) {
  psc_dissection *plan = build->plan;
  const psc_front *root = &plan->fronts[plan->front_count - 1];
  const uint32_t *rows = root->rows + root->pivots;
  uint32_t *numbers;
  PSC_NEW(build->scope, numbers, root->border * PSC_LANES);
  PSC_NEW(build->scope, plan->from_vector, root->border * PSC_LANES);
  PSC_NEW(build->scope, plan->from_update, psc_triangle(root->border) * PSC_LANES);
  PSC_NEW(build->scope, plan->from_matrix, root->border * 9 * plan->fold.block * PSC_LANES);
  PSC_TRY(number_creases(build, rows, root->border, numbers));
  for (size_t i = 0; i < root->border; i++)
    for (size_t j = 0; j <= i; j++) {
      uint32_t entry = 0;
      const bool neighbours = entry_between(build, rows[i], rows[j], &entry);
      for (uint32_t lane = 0; lane < PSC_LANES; lane++) {
        const size_t p = numbers[i * PSC_LANES + lane], q = numbers[j * PSC_LANES + lane];
        if (p == 0 || q == 0) continue;
        const uint32_t to = (uint32_t)psc_tile_entry(psc_max(p, q) - 1, psc_min(p, q) - 1);
        plan->from_update[plan->update_moves++] =
            (psc_move){(uint32_t)((i * root->padded + j) * PSC_LANES + lane), to};
        if (neighbours)
          plan->from_matrix[plan->matrix_moves++] = (psc_move){entry * PSC_LANES + lane, to};
      }
    }
  const double n = (double)plan->crease_size;
  plan->factor_flops += n * n * n / 3;
  plan->solve_flops += 2 * n * n;
  plan->side = (plan->crease_size + 3) / 4;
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
                              psc_dissection *plan) {
  if (fold->matrix_size > UINT32_MAX)
    return PSC_FAIL(scope, "the system has too many unknowns; use fewer cells or functions");
  *plan = (psc_dissection){.kernels = psc_kernels_best(), .fold = *fold};
  builder build = {.scope = scope, .plan = plan, .stride = fold->qx + 3};
  const size_t nodes = build.stride * (fold->qy + 3), outline = fold->qx + fold->qy + 6;
  PSC_NEW(scope, plan->live, fold->size);
  PSC_NEW(scope, plan->fronts, nodes);
  PSC_NEW(scope, plan->trimmed, 2 * outline * fold->block);
  PSC_NEW(scope, build.rank, nodes);
  PSC_NEW(scope, build.in_front, nodes * fold->block);
  PSC_NEW(scope, build.ring, 3 * outline + LEAF_UNKNOWNS);
  mark_live(&build, fixed);
  mark_edges(&build);
  PSC_TRY(dissect(&build, (box){1, build.used.a1, 1, build.used.b1}, 0));
  PSC_TRY(join_lanes(&build));
  PSC_NEW(scope, plan->work, plan->work_size * PSC_LANES);
  PSC_NEW(scope, plan->crease, 4 * plan->side);
  return PSC_OK;
}
