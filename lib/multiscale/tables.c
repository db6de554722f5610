/* Assembly for frozen functions: one matrix product for each kind of element. */
#include "elements.h"

#include <math.h>
#include <string.h>

typedef struct {
  size_t key[5]; /* the corners' types, and which sides of the mesh it touches */
  size_t first;  /* its first element */
  size_t start, members;
  double *table; /* [cell][record] */
} element_kind;

struct psc_element_tables {
  const psc_elements *elements;
  size_t cells, kind_count;
  element_kind *kinds;
  size_t *order; /* the elements, kind by kind */
  double *kappa, *records;
};

static psc_neighbourhood cells_of(const psc_elements *e, size_t element) {
  const psc_mesh *mesh = e->forcing->mesh;
  const size_t rx = e->locals.basis->rx, ry = e->locals.basis->ry;
  const size_t i = element % mesh->x.coarse * rx, j = element / mesh->x.coarse * ry;
  return (psc_neighbourhood){i, j, {rx, ry, mesh->x.widths + i, mesh->y.widths + j}};
}

static element_kind kind_of(const psc_elements *e, size_t element) {
  const size_t cx = e->forcing->mesh->x.coarse, cy = e->forcing->mesh->y.coarse;
  const size_t i = element % cx, j = element / cx;
  element_kind kind = {.first = element};
  for (size_t c = 0; c < 4; c++)
    kind.key[c] = e->locals.type_of_node[(j + c / 2) * (cx + 1) + i + c % 2];
  kind.key[4] = (i == 0) + 2U * (i + 1 == cx) + 4U * (j == 0) + 8U * (j + 1 == cy);
  return kind;
}

/* The form with the lift repeats only if the lift is a plane and the elements have one size. */
static bool alike(const psc_elements *e, const element_kind *a, const element_kind *b) {
  if (!e->forcing->planar || memcmp(a->key, b->key, sizeof a->key) != 0) return false;
  return fabs(cells_of(e, a->first).patch.hx[0] / cells_of(e, b->first).patch.hx[0] - 1) < 1e-7;
}

static void unfold(const psc_patch *patch, const double *lane, double *plain) {
  for (size_t b = 0; b <= patch->ny; b++)
    for (size_t a = 0; a <= patch->nx; a++)
      *plain++ = lane[((b + 1) * (patch->nx + 3) + a + 1) * PSC_LANES];
}

static void tabulate(psc_elements *e, element_kind *kind, double *plain) {
  const psc_patch patch = cells_of(e, kind->first).patch;
  const psc_element_group *group = &e->groups[kind->first / PSC_LANES];
  const size_t nodes = psc_patch_nodes(&patch), lane = kind->first % PSC_LANES;
  psc_elements_load(e, group);
  unfold(&patch, group->lift + lane, plain);
  for (size_t i = 0; i < e->n; i++) {
    unfold(&patch, e->functions + i * e->vector + lane, plain + (i + 1) * nodes);
    for (size_t j = 0; j <= i + 1; j++)
      psc_patch_forms(&patch, plain + (i + 1) * nodes, plain + j * nodes, e->record,
                      kind->table + psc_record_row(i) + j);
  }
}

psc_status psc_element_tables_new(psc_scope *scope, psc_elements *e, psc_element_tables **tables,
                                  double *bytes) {
  psc_element_tables *t;
  size_t *kind_index;
  double *plain;
  PSC_NEW(scope, t, 1);
  t->elements = e;
  t->cells = e->locals.basis->rx * e->locals.basis->ry;
  PSC_NEW(scope, t->kinds, e->count);
  PSC_NEW(scope, t->order, e->count);
  PSC_NEW(scope, t->kappa, e->count * t->cells);
  PSC_NEW(scope, t->records, e->count * e->record);
  PSC_NEW(scope, kind_index, e->count);
  PSC_NEW(scope, plain, (e->n + 1) * e->vector);
  for (size_t element = 0; element < e->count; element++) {
    const element_kind kind = kind_of(e, element);
    size_t k = 0;
    while (k < t->kind_count && !alike(e, &t->kinds[k], &kind)) k++;
    if (k == t->kind_count) t->kinds[t->kind_count++] = kind;
    kind_index[element] = k;
    t->kinds[k].members++;
  }
  *bytes = (double)(t->kind_count * t->cells * e->record * sizeof(double));
  PSC_TRY(psc_memory_check(scope, *bytes, "the frozen model"));
  for (size_t k = 0, start = 0; k < t->kind_count; k++) {
    element_kind *kind = &t->kinds[k];
    PSC_NEW(scope, kind->table, t->cells * e->record);
    tabulate(e, kind, plain);
    kind->start = start;
    start += kind->members;
    kind->members = 0;
  }
  for (size_t element = 0; element < e->count; element++) {
    element_kind *kind = &t->kinds[kind_index[element]];
    t->order[kind->start + kind->members++] = element;
  }
  *tables = t;
  return PSC_OK;
}

void psc_element_tables_apply(psc_element_tables *t, const double *kappa, double *records) {
  const psc_elements *e = t->elements;
  for (size_t k = 0; k < e->count; k++) {
    const psc_neighbourhood cells = cells_of(e, t->order[k]);
    psc_neighbourhood_cut(e->forcing->mesh, &cells, kappa, t->kappa + k * t->cells);
  }
  for (const element_kind *kind = t->kinds; kind < t->kinds + t->kind_count; kind++)
    psc_gemm(PSC_NN, kind->members, e->record, t->cells, 1, t->kappa + kind->start * t->cells,
             kind->table, 0, t->records + kind->start * e->record);
  for (size_t k = 0; k < e->count; k++)
    psc_copy(e->record, t->records + k * e->record, records + t->order[k] * e->record);
}

void psc_element_tables_transpose(psc_element_tables *t, const double *records, double *by_cell) {
  const psc_elements *e = t->elements;
  const size_t nx = e->forcing->mesh->x.n;
  for (size_t k = 0; k < e->count; k++)
    psc_copy(e->record, records + t->order[k] * e->record, t->records + k * e->record);
  for (const element_kind *kind = t->kinds; kind < t->kinds + t->kind_count; kind++)
    psc_gemm(PSC_NT, kind->members, t->cells, e->record, 1, t->records + kind->start * e->record,
             kind->table, 0, t->kappa + kind->start * t->cells);
  for (size_t k = 0; k < e->count; k++) {
    const psc_neighbourhood cells = cells_of(e, t->order[k]);
    for (size_t b = 0; b < cells.patch.ny; b++)
      psc_copy(cells.patch.nx, t->kappa + k * t->cells + b * cells.patch.nx,
               by_cell + (cells.j + b) * nx + cells.i);
  }
}
