/* What a guide's gradient costs on grids of each size, and how far its predictions stray as the
 * edges of facies move. */
#include "../support/fixtures.h"
#include "../support/race.h"

#include <math.h>

enum { FIELDS = 8, FUNCTIONS = 3, COARSE_CELLS = 8 };
static const double SIGMA = 0.01, LOOSE = 1e-3;

typedef struct {
  const char *name;
  psc_model *model;
} guide;

typedef struct {
  guide all[MOST_RIVALS];
  size_t count;
  double *fields[FIELDS], *predicted, *by;
} field_of_guides;

/* Two blobs with a contrast of e^2, whose edges are a cell wide and wander by a few hundredths. */
static double *facies_field(psc_scope *scope, const psc_mesh *mesh, const psc_prior *wander,
                            uint64_t seed) {
  double *field = prior_field(scope, wander, seed);
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
    const double x = mesh->x.centres[c % mesh->x.n], y = mesh->y.centres[c / mesh->x.n];
    const double outside =
        fmin(hypot(x - 0.33, y - 0.3), hypot(x - 0.66, y - 0.62)) - 0.14 + 0.02 * field[c];
    field[c] = 1 - tanh(2 * outside / mesh->x.widths[0]);
  }
  return field;
}

static void gradient(void *state, size_t rival) {
  const field_of_guides *g = state;
  psc_model_predict(g->all[rival].model, FIELD(g->fields[0]), g->predicted);
  psc_model_adjoint(g->all[rival].model, g->predicted, FIELD(g->by));
}

/* The RMS length of the error, in sigmas, once its mean is taken off: about its sd in nats. */
static double error_of(psc_scope *scope, const field_of_guides *g, psc_model *model,
                       size_t readings, double *const exact[FIELDS]) {
  double *mean = doubles(scope, readings), squares = 0;
  for (size_t f = 0; f < FIELDS; f++) {
    psc_model_predict(model, FIELD(g->fields[f]), g->predicted);
    psc_axpy(readings, -1, exact[f], g->predicted);
    psc_axpy(readings, 1.0 / FIELDS, g->predicted, mean);
    squares += psc_dot(readings, g->predicted, g->predicted);
  }
  return sqrt(fmax(squares - FIELDS * psc_dot(readings, mean, mean), 0) / (FIELDS - 1)) / SIGMA;
}

static void enter(psc_scope *scope, field_of_guides *g, const char *name,
                  const psc_problem *problem, psc_model_spec spec) {
  spec.gradient = true;
  g->all[g->count++] = (guide){name, make_model(scope, problem, spec)};
}

static void compare_on(psc_scope *scope, size_t cells) {
  const psc_problem *problem = make_case_one(scope, cells, cells / COARSE_CELLS);
  const psc_mesh *mesh = &problem->mesh;
  const psc_prior *wander = make_prior(scope, *mesh, 1, 0.1, 0);
  const size_t readings = problem->readings.count;
  field_of_guides g = {.predicted = doubles(scope, readings), .by = doubles(scope, cells * cells)};
  double *exact[FIELDS], *mean = doubles(scope, cells * cells);
  enter(scope, &g, "fine", problem, (psc_model_spec){0});
  for (size_t f = 0; f < FIELDS; f++) {
    g.fields[f] = facies_field(scope, mesh, wander, f);
    psc_axpy(cells * cells, 1.0 / FIELDS, g.fields[f], mean);
    psc_model_predict(g.all->model, FIELD(g.fields[f]), exact[f] = doubles(scope, readings));
  }

  psc_problem loose = *problem;
  psc_basis basis;
  loose.tolerance = LOOSE;
  MUST(scope, psc_basis_new(scope, mesh, FUNCTIONS, mean, &basis));
  enter(scope, &g, "frozen, 8x8", &loose, (psc_model_spec){.kind = PSC_FROZEN, .basis = &basis});
  for (size_t h = 0; h <= psc_min(3, psc_model_most_halvings(problem, PSC_FINE)); h++)
    enter(scope, &g, h ? psc_format(scope, "halved, %dx%d", 1 << h, 1 << h) : "single", &loose,
          (psc_model_spec){.rough = true, .halvings = h});

  double seconds[MOST_RIVALS];
  time_rivals(gradient, &g, g.count, seconds);
  for (size_t k = 0; k < g.count; k++)
    printf("%3zux%-3zu %-12s %8.3f %9.1f %7.2f\n", cells, cells, g.all[k].name, 1e3 * seconds[k],
           seconds[0] / seconds[k], error_of(scope, &g, g.all[k].model, readings, exact));
}

int main(void) {
  const size_t sizes[] = {24, 48, 80, 128, 256};
  printf("\nA model's value and gradient, for case 1 with facies\n%-20s %8s %9s %7s\n", "", "ms",
         "speed-up", "error");
  for (size_t s = 0; s < PSC_COUNT(sizes); s++) {
    psc_scope *scope = psc_scope_new(NULL, NULL);
    MUST(scope, psc_blas_start(scope));
    compare_on(scope, sizes[s]);
    psc_scope_free(scope);
  }
  return 0;
}
