#include "unit.h"

#include <lapacke.h>

static void the_spectrum_is_the_independent_one(void **state) {
  const psc_mesh mesh = make_mesh(*state, 80, 80, 8, 8, 0);
  const double expected[] = {0, 180.1, 180.1, 367.2, 852.4, 1089.3, 1089.3};
  psc_basis basis;
  MUST(*state, psc_basis_new(*state, &mesh, 7, NULL, &basis));
  assert_int_equal(basis.types, 4);
  assert_below(largest_difference(7, basis.eigenvalues + 21, expected), 0.06);
}

/* Scaling the mesh changes every rounding error, and so what LAPACK returns for a double
 * eigenvalue. */
static void signs_and_rotations_follow_a_rule(void **state) {
  psc_basis bases[2];
  for (size_t k = 0; k < 2; k++) {
    const psc_mesh mesh = make_mesh(*state, 12 + 6 * k, 12 + 6 * k, 2 + k, 2 + k, 0);
    MUST(*state, psc_basis_new(*state, &mesh, 6, NULL, &bases[k]));
  }
  assert_below(
      largest_difference(24 * psc_basis_nodes(bases), bases[0].reference, bases[1].reference),
      1e-7);
}

/* The separated functions of one type, the plain way: [functions][psc_basis_nodes]. */
static double *separated_functions(psc_scope *scope, const psc_basis *basis, size_t type,
                                   const double *kappa, size_t terms) {
  const size_t size = basis->functions * psc_basis_nodes(basis);
  double eta[PSC_MAX_TERMS], *functions = doubles(scope, size);
  MUST(scope, psc_ensemble_weights(scope, basis, type, kappa, eta));
  psc_copy(size, basis->reference + type * size, functions);
  for (size_t k = 0; k < terms; k++)
    psc_axpy(size, eta[k], basis->parts + (type * basis->terms + k) * size, functions);
  return functions;
}

static void each_term_makes_its_own_sample_harmonic(void **state) {
  const psc_basis *basis = make_basis(
      *state, make_prior(*state, make_mesh(*state, 15, 12, 3, 3, 0), 0.5, 0.15, 0), 3, 8);
  const size_t nodes = psc_basis_nodes(basis);
  psc_patch_matrix stiffness;
  double *image = doubles(*state, nodes);
  MUST(*state, psc_patch_matrix_new(*state, 10, 8, &stiffness));
  for (size_t type = 0; type < basis->types; type++) {
    const psc_patch patch = psc_basis_patch(basis, type);
    for (size_t k = 0; k < basis->terms; k++) {
      const double *kappa = basis->selected + (type * basis->terms + k) * psc_basis_cells(basis);
      const double *functions = separated_functions(*state, basis, type, kappa, k + 1);
      psc_patch_assemble(&stiffness, &patch, kappa, 0, 1);
      for (size_t f = 0; f < basis->functions; f++) {
        psc_patch_apply(&stiffness, functions + f * nodes, image);
        for (size_t n = 0; n < psc_patch_nodes(&patch); n++)
          if (psc_patch_interior(&patch, n)) assert_near(image[n], 0, 1e-10);
      }
    }
    assert_below(basis->residuals[type * 9 + 8], 0.7 * basis->residuals[type * 9]);
  }
}

static double *exponentials(psc_scope *scope, size_t count, const double *field) {
  double *kappa = doubles(scope, count);
  for (size_t c = 0; c < count; c++) kappa[c] = exp(field[c]);
  return kappa;
}

/* With 81 inner nodes, one type spills over a batch. */
static void batched_products_match_the_plain_recurrence(void **state) {
  const psc_prior *prior = make_prior(*state, make_mesh(*state, 30, 40, 10, 10, 0), 0.3, 0.08, 0);
  const psc_basis *basis = make_basis(*state, prior, 3, 7);
  const double *kappa = exponentials(*state, 1200, prior_field(*state, prior, 8));
  double *local = doubles(*state, psc_basis_cells(basis));
  psc_locals locals;
  MUST(*state, psc_locals_new(*state, &psc_locals_separated, basis, &prior->mesh, &locals));
  assert_true(locals.ops->update(&locals, kappa));
  for (size_t node = 0; node < psc_coarse_nodes(&prior->mesh); node++) {
    const psc_neighbourhood around = psc_neighbourhood_of(&prior->mesh, node);
    const size_t nodes = psc_patch_nodes(&around.patch);
    psc_neighbourhood_cut(&prior->mesh, &around, kappa, local);
    const double *plain =
        separated_functions(*state, basis, locals.type_of_node[node], local, basis->terms);
    for (size_t k = 0; k < 3 * nodes; k++)
      assert_near(locals.values[node][k], plain[k / nodes * psc_basis_nodes(basis) + k % nodes],
                  2e-5);
  }
}

static double hat(const psc_axis *axis, size_t coarse_node, size_t node) {
  const size_t ratio = axis->n / axis->coarse, peak = coarse_node * ratio;
  if (node == peak) return 1;
  const double foot = axis->edges[node < peak ? peak - ratio : peak + ratio];
  return (axis->edges[node] - foot) / (axis->edges[peak] - foot);
}

/* R, a row for each coarse unknown. */
static double *prolongation(psc_scope *scope, const psc_forcing *forcing,
                            const psc_locals *locals) {
  const psc_mesh *mesh = forcing->mesh;
  const size_t functions = locals->basis->functions, nodes = psc_mesh_nodes(mesh);
  double *rows = doubles(scope, psc_coarse_nodes(mesh) * functions * nodes);
  for (size_t row = 0; row < psc_coarse_nodes(mesh) * functions; row++) {
    const size_t node = row / functions;
    const psc_neighbourhood around = psc_neighbourhood_of(mesh, node);
    for (size_t n = 0; n < psc_patch_nodes(&around.patch); n++) {
      const size_t i = around.i + n % (around.patch.nx + 1),
                   j = around.j + n / (around.patch.nx + 1);
      rows[row * nodes + j * (mesh->x.n + 1) + i] =
          !psc_node_fixed(forcing, i, j) * hat(&mesh->x, node % (mesh->x.coarse + 1), i) *
          hat(&mesh->y, node / (mesh->x.coarse + 1), j) *
          locals->values[node][row % functions * psc_patch_nodes(&around.patch) + n];
    }
  }
  return rows;
}

/* Backward Euler on R' (M + dt A) R, with dense matrices. Returns the last step's nodal values. */
static double *step_densely(psc_scope *scope, const psc_problem *problem,
                            const psc_forcing *forcing, const double *kappa, const double *rows,
                            size_t n) {
  const psc_mesh *mesh = &problem->mesh;
  const psc_patch whole = {mesh->x.n, mesh->y.n, mesh->x.widths, mesh->y.widths};
  const size_t nodes = psc_mesh_nodes(mesh);
  psc_patch_matrix mass, system;
  MUST(scope, psc_patch_matrix_new(scope, whole.nx, whole.ny, &mass));
  MUST(scope, psc_patch_matrix_new(scope, whole.nx, whole.ny, &system));
  psc_patch_assemble(&mass, &whole, NULL, problem->storage, 0);
  psc_patch_assemble(&system, &whole, kappa, 0, problem->dt);
  psc_axpy(5 * nodes, 1, mass.diagonals, system.diagonals);
  double *coarse = doubles(scope, n * n), *image = doubles(scope, nodes), *a = doubles(scope, n),
         *u = doubles(scope, nodes);
  for (size_t k = 0; k < n; k++) {
    psc_patch_apply(&system, rows + k * nodes, image);
    psc_gemv(n, nodes, rows, image, coarse + k * n);
  }
  assert_int_equal(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', (int)n, coarse, (int)n), 0);
  for (long step = lround(problem->readings.time[0] / problem->dt); step > 0; step--) {
    psc_patch_apply(&mass, u, image);
    psc_patch_apply(&system, forcing->lift, u);
    psc_axpy(nodes, -1, u, image);
    psc_axpy(nodes, problem->dt, forcing->load, image);
    psc_gemv(n, nodes, rows, image, a);
    LAPACKE_dpotrs(LAPACK_COL_MAJOR, 'L', (int)n, 1, coarse, (int)n, a, (int)n);
    psc_copy(nodes, forcing->lift, u);
    psc_add_rows(n, nodes, 1, rows, a, u);
  }
  return u;
}

static void check_galerkin(psc_scope *scope, psc_problem *problem, size_t functions) {
  const psc_prior *prior = make_prior(scope, problem->mesh, 0.3, 0.2, 0);
  const psc_basis *basis = make_basis(scope, prior, functions, 5);
  const psc_mesh *mesh = &problem->mesh;
  const double *field = prior_field(scope, prior, 4),
               *kappa = exponentials(scope, psc_mesh_cells(mesh), field);
  const psc_forcing *forcing = &make_experiment(scope, problem)->forcing;
  for (size_t kind = PSC_GMSFEM; kind < PSC_MODELS; kind++) {
    psc_locals locals;
    MUST(scope, psc_locals_new(scope, psc_model_locals(kind), basis, mesh, &locals));
    if (locals.ops->update) assert_true(locals.ops->update(&locals, kappa));
    const double *u =
        step_densely(scope, problem, forcing, kappa, prolongation(scope, forcing, &locals),
                     psc_coarse_nodes(mesh) * functions);
    const double *fast = predict(
        scope, problem, (psc_model_spec){.kind = kind, .basis = basis, .gradient = false}, field);
    for (size_t p = 0; p < forcing->point_count; p++) {
      const psc_location *at = &forcing->points[p];
      double plain = 0;
      for (size_t c = 0; c < 4; c++)
        plain += at->weights[c] * u[(at->j + c / 2) * (mesh->x.n + 1) + at->i + c % 2];
      assert_near(fast[p], plain, 2e-5);
    }
  }
}

static void coarse_models_match_a_dense_galerkin_solution(void **state) {
  const psc_mesh meshes[] = {make_mesh(*state, 20, 20, 4, 5, 0), make_mesh(*state, 11, 6, 3, 2, 2),
                             make_mesh(*state, 6, 15, 1, 3, 0)};
  for (unsigned k = 0; k < 9; k++) {
    psc_problem *problem = make_problem(*state, meshes[k % 3], 5, 1, 0.08, 0.08);
    problem->dt = 0.002;
    problem->recharge = 1.5;
    problem->storage = 0.7;
    /* The first three have one plane of heads; the others all manner of sides. */
    for (unsigned s = 0, kinds = 11 * k; s < PSC_SIDES; s++, kinds /= 3)
      problem->sides[s] = k < 3 ? (psc_boundary){PSC_HEAD, {1, -0.7, 0.2}}
                                : (psc_boundary){kinds % 3, {0.3 * s, 0.5, 0}};
    check_galerkin(*state, problem, 1 + k % 4);
  }
}

static void errors_fall_with_more_functions(void **state) {
  const psc_problem *problem = make_case_one(*state, 40, 4);
  const psc_prior *prior = make_prior(*state, problem->mesh, 0.1, 0.14, 0);
  const double *field = prior_field(*state, prior, 2),
               *fine = predict(*state, problem, FINE, field);
  double before[PSC_MODELS] = {0, 1, 1, 1, 1};
  for (size_t functions = 1; functions <= 13; functions += 4) {
    const psc_basis *basis = make_basis(*state, prior, functions, 10);
    for (size_t kind = PSC_GMSFEM; kind < PSC_MODELS; kind++) {
      const double error = largest_difference(
          490, fine,
          predict(*state, problem,
                  (psc_model_spec){.kind = kind, .basis = basis, .gradient = false}, field));
      assert_below(error, before[kind]);
      before[kind] = error;
    }
  }
  assert_below(before[PSC_VS], 1e-3);
}

/* With one fine cell a coarse one the functions are dependent, and span the whole fine space. */
static void dependent_functions_still_give_the_fine_solution(void **state) {
  const psc_problem *problem = make_case_one(*state, 7, 7);
  const psc_basis *basis = make_basis(*state, make_prior(*state, problem->mesh, 0.1, 0.2, 0), 3, 3);
  const double *field = random_doubles(*state, 49, 0.5, 1),
               *fine = predict(*state, problem, FINE, field);
  for (size_t kind = PSC_GMSFEM; kind < PSC_MODELS; kind++)
    assert_below(
        largest_difference(
            490, fine,
            predict(*state, problem,
                    (psc_model_spec){.kind = kind, .basis = basis, .gradient = false}, field)),
        1e-8);
}

static void at_its_reference_field_frozen_is_gmsfem(void **state) {
  const psc_problem *problem = make_case_one(*state, 18, 3);
  const double *field = random_doubles(*state, 324, 1, 6);
  psc_basis basis;
  MUST(*state, psc_basis_new(*state, &problem->mesh, 4, field, &basis));
  const double *spectral =
      predict(*state, problem,
              (psc_model_spec){.kind = PSC_GMSFEM, .basis = &basis, .gradient = false}, field);
  assert_below(
      largest_difference(
          490, spectral,
          predict(*state, problem,
                  (psc_model_spec){.kind = PSC_FROZEN, .basis = &basis, .gradient = false}, field)),
      1e-6);
  assert_below(
      largest_difference(
          490, spectral,
          predict(*state, problem,
                  (psc_model_spec){.kind = PSC_LOCAL, .basis = &basis, .gradient = false}, field)),
      1e-6);
}

UNIT_MAIN(UNIT(the_spectrum_is_the_independent_one), UNIT(signs_and_rotations_follow_a_rule),
          UNIT(each_term_makes_its_own_sample_harmonic),
          UNIT(batched_products_match_the_plain_recurrence),
          UNIT(coarse_models_match_a_dense_galerkin_solution),
          UNIT(errors_fall_with_more_functions),
          UNIT(dependent_functions_still_give_the_fine_solution),
          UNIT(at_its_reference_field_frozen_is_gmsfem))
