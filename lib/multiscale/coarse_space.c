/* The Galerkin problem on the coarse lattice, put together from its elements' records. */
#include "elements.h"

/* Hats times nearly linear functions are nearly dependent, and some may vanish outright. Raising
 * the diagonal a little damps those combinations, which add nothing to the solution. */
static const double JITTER = 1e-12, FLOOR = 1e-280;

typedef struct {
  psc_elements elements;
  psc_element_tables *tables; /* for frozen functions */
  uint32_t *unknowns;         /* [element][n]: places in a vector */
  uint32_t *entries;          /* [element][n][4]: where a row meets each corner in the matrix */
  double *mass, *lift_mass;
  double *forms; /* [element][record] */
} coarse_space;

static void add_records(const coarse_space *coarse, double scale, const double *records,
                        double *matrix, double *lift_load) {
  const size_t n = coarse->elements.n, block = n / 4;
  for (size_t element = 0; element < coarse->elements.count; element++) {
    const uint32_t *entries = coarse->entries + element * n * 4;
    for (size_t ci = 0, i = 0; ci < 4; ci++)
      for (size_t fi = 0; fi < block; fi++, i++) {
        lift_load[coarse->unknowns[element * n + i]] += scale * *records++;
        for (size_t cj = 0, j = 0; cj <= ci; cj++)
          for (size_t fj = 0; fj < block && j < i; fj++, j++) {
            const double value = scale * *records++;
            matrix[entries[4 * i + cj] + fj * PSC_LANES] += value;
            matrix[entries[4 * j + ci] + fi * PSC_LANES] += value;
          }
        matrix[entries[4 * i + ci] + fi * PSC_LANES] += scale * *records++;
      }
  }
}

static void integrate(psc_space *space, const double *kappa) {
  coarse_space *coarse = space->state;
  psc_elements *elements = &coarse->elements;
  psc_elements_integrate(elements, kappa, space->point_weights);
  psc_zero(space->fold.matrix_size, coarse->mass);
  psc_zero(space->fold.size, coarse->lift_mass);
  add_records(coarse, 1, elements->mass, coarse->mass, coarse->lift_mass);
  psc_zero(space->fold.size, space->load);
  for (size_t k = 0; k < elements->count * elements->n; k++)
    space->load[coarse->unknowns[k]] += elements->load[k];
}

static bool set_field(psc_space *space, const double *kappa) {
  psc_locals *locals = &((coarse_space *)space->state)->elements.locals;
  if (!locals->ops->update(locals, kappa)) return false;
  integrate(space, kappa);
  return true;
}

static bool set_field_frozen(psc_space *space, const double *kappa) {
  coarse_space *coarse = space->state;
  psc_element_tables_apply(coarse->tables, kappa, coarse->elements.stiffness);
  return true;
}

void psc_damp_dependent(const psc_fold *fold, double *matrix) {
  for (size_t row = 0; row < (fold->qx + 1) * (fold->qy + 1) * fold->block; row++) {
    double *diagonal = matrix + ((9 * row + 4) * fold->block + row % fold->block) * PSC_LANES;
    for (size_t lane = 0; lane < PSC_LANES; lane++)
      diagonal[lane] += JITTER * diagonal[lane] + FLOOR;
  }
}

static void assemble(psc_space *space, double mass, double stiffness) {
  const coarse_space *coarse = space->state;
  const psc_fold *fold = &space->fold;
  psc_zero(fold->matrix_size, space->matrix);
  psc_axpy(fold->matrix_size, mass, coarse->mass, space->matrix);
  psc_zero(fold->size, space->lift_load);
  psc_axpy(fold->size, mass, coarse->lift_mass, space->lift_load);
  add_records(coarse, stiffness, coarse->elements.stiffness, space->matrix, space->lift_load);
  psc_damp_dependent(fold, space->matrix);
}

static void apply_mass(psc_space *space, const double *x, bool lifted, double *y) {
  const coarse_space *coarse = space->state;
  const psc_fold *fold = &space->fold;
  coarse->elements.kernels->apply_stencil(fold->qx, fold->qy, fold->block, coarse->mass, x, y);
  if (lifted) psc_axpy(fold->size, 1, coarse->lift_mass, y);
}

static void add_forms(psc_space *space, double scale, const double *y, const double *x,
                      bool lifted) {
  const coarse_space *coarse = space->state;
  const size_t n = coarse->elements.n;
  double *form = coarse->forms;
  for (size_t element = 0; element < coarse->elements.count; element++) {
    double left[4 * PSC_MAX_FUNCTIONS], right[4 * PSC_MAX_FUNCTIONS];
    for (size_t i = 0; i < n; i++) {
      const size_t unknown = coarse->unknowns[element * n + i];
      left[i] = scale * y[unknown];
      right[i] = x[unknown];
      *form++ += lifted ? left[i] : 0;
      for (size_t j = 0; j < i; j++) *form++ += left[i] * right[j] + left[j] * right[i];
      *form++ += left[i] * right[i];
    }
  }
}

static void take_forms(psc_space *space, double *by_cell) {
  const coarse_space *coarse = space->state;
  psc_element_tables_transpose(coarse->tables, coarse->forms, by_cell);
  psc_zero(coarse->elements.count * coarse->elements.record, coarse->forms);
}

static const psc_space_ops ADAPTED = {set_field, assemble, apply_mass, NULL, NULL};
static const psc_space_ops FROZEN = {set_field_frozen, assemble, apply_mass, add_forms, take_forms};

static void number_unknowns(const psc_fold *fold, coarse_space *coarse) {
  const size_t n = coarse->elements.n;
  for (size_t k = 0; k < coarse->elements.count * n; k++) {
    const size_t i = k / n % fold->nx, j = k / n / fold->nx;
    const size_t corner = k % n / fold->block, f = k % fold->block;
    coarse->unknowns[k] = (uint32_t)(psc_fold_corner(fold, i, j, corner) + f * PSC_LANES);
    for (size_t other = 0; other < 4; other++)
      coarse->entries[4 * k + other] = (uint32_t)psc_fold_entry(fold, i, j, corner, f, other);
  }
}

psc_status psc_coarse_space_new(psc_scope *scope, const psc_forcing *forcing,
                                const psc_locals_ops *ops, const psc_basis *basis,
                                psc_space *space) {
  coarse_space *coarse;
  PSC_NEW(scope, coarse, 1);
  psc_elements *elements = &coarse->elements;
  PSC_TRY(psc_elements_new(scope, forcing, ops, basis, elements));
  const psc_fold fold =
      psc_fold_of(forcing->mesh->x.coarse, forcing->mesh->y.coarse, basis->functions);
  PSC_TRY(psc_space_start(scope, forcing, fold, space));
  space->ops = ops->update ? &ADAPTED : &FROZEN;
  space->state = coarse;
  space->locals = &elements->locals;
  space->setup_flops = elements->flops;
  space->mass_flops = 2 * (double)fold.matrix_size;
  PSC_NEW(scope, coarse->unknowns, elements->count * elements->n);
  PSC_NEW(scope, coarse->entries, elements->count * elements->n * 4);
  PSC_NEW(scope, coarse->mass, fold.matrix_size);
  PSC_NEW(scope, coarse->lift_mass, fold.size);
  number_unknowns(&fold, coarse);
  if (ops->update) return PSC_OK;
  space->setup_flops = (double)(2 * psc_mesh_cells(forcing->mesh) * elements->record);
  PSC_NEW(scope, coarse->forms, elements->count * elements->record);
  integrate(space, NULL);
  return psc_element_tables_new(scope, elements, &coarse->tables, &space->streamed_bytes);
}
