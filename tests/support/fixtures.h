/* Problems and priors built in memory, for the unit tests and the benchmarks. */
#ifndef PERMSCOPE_TESTS_FIXTURES_H
#define PERMSCOPE_TESTS_FIXTURES_H

#include <permscope/study.h>
#include <permscope/study/sweeps.h>

/* Aborts with the scope's message unless the call succeeds. */
#define MUST(scope, call) must(scope, call, __FILE__, __LINE__)
void must(psc_scope *scope, psc_status status, const char *file, int line);
double *doubles(psc_scope *scope, size_t count);
double *random_doubles(psc_scope *scope, size_t count, double sd, uint64_t seed);
double largest_difference(size_t count, const double *a, const double *b);

/* On the unit square, before any padding. */
psc_mesh make_mesh(psc_scope *scope, size_t nx, size_t ny, size_t coarse_x, size_t coarse_y,
                   size_t pad);
/* Closed, without sources, observed on side x side points of [0.05, 0.95]^2 at `times` even times.
 */
psc_problem *make_problem(psc_scope *scope, psc_mesh mesh, size_t side, size_t times, double first,
                          double last);
psc_problem *make_case_one(psc_scope *scope, size_t cells, size_t coarse);
/* Two tests on four wells, with stepped rates and a recovery. */
psc_problem *make_pumping(psc_scope *scope, psc_mesh mesh, size_t times, double first, double last);
/* Parameters that hold only a field. */
#define FIELD(field) (&(psc_parameters){.log_kappa = (double *)(field)})
void state_scalar(psc_scope *scope, psc_prior *prior, psc_unknown unknown, double mean, double sd);
psc_prior *make_prior(psc_scope *scope, psc_mesh mesh, double variance, double length, double tv);
psc_basis *make_basis(psc_scope *scope, const psc_prior *prior, size_t functions, size_t terms);
psc_experiment *make_experiment(psc_scope *scope, const psc_problem *problem);
psc_model *make_model(psc_scope *scope, const psc_problem *problem, psc_model_spec spec);
double *predict(psc_scope *scope, const psc_problem *problem, psc_model_spec spec,
                const double *log_kappa);
double *prior_field(psc_scope *scope, const psc_prior *prior, uint64_t seed);
/* Gives the problem noisy readings of this field. */
void measure(psc_scope *scope, psc_problem *problem, const double *log_kappa, double sigma,
             uint64_t seed);

#endif
