/* How a pumping study's time and memory grow with its wells, its changes of rate and its readings.
 */
#include "../support/fixtures.h"
#include "../support/race.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  size_t wells, rates, times; /* the last two for each test, and for each series */
} job;

typedef struct {
  psc_model *model;
  double *field, *predicted, *by;
  double setup, megabytes;
} runner;

static const double FIRST = 1e-3, LAST = 0.3;

/* Wells lie on a sunflower's spiral. Each is pumped in turn, and read in all the others. */
static psc_problem *study_of(psc_scope *scope, job size) {
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 40, 40, 0, 0, 17), 2, FIRST, LAST);
  const size_t rows = size.wells * size.rates;
  problem->tolerance = 1e-4;
  problem->point_count = problem->test_count = size.wells;
  problem->x = doubles(scope, size.wells);
  problem->y = doubles(scope, size.wells);
  for (size_t w = 0; w < size.wells; w++) {
    const double radius = 0.45 * sqrt(((double)w + 0.5) / (double)size.wells),
                 angle = 2.39996 * (double)w;
    problem->x[w] = 0.5 + radius * cos(angle);
    problem->y[w] = 0.5 + radius * sin(angle);
  }

  size_t *well = psc_alloc(scope, rows, sizeof *well);
  problem->pumping = (psc_pumping){
      rows, well, well, doubles(scope, rows), random_doubles(scope, rows, 0.05, 1), NULL};
  for (size_t p = 0; p < rows; p++) {
    well[p] = p / size.rates;
    problem->pumping.start[p] = LAST * (double)(p % size.rates) / (double)size.rates;
    problem->pumping.rate[p] += 1;
  }

  psc_readings *readings = &problem->readings;
  MUST(scope, psc_readings_new(scope, size.wells * (size.wells - 1) * size.times, readings));
  for (size_t r = 0; r < readings->count; r++) {
    const size_t series = r / size.times;
    readings->test[r] = series / (size.wells - 1);
    readings->point[r] = (readings->test[r] + 1 + series % (size.wells - 1)) % size.wells;
    readings->time[r] =
        FIRST * pow(LAST / FIRST, (double)(r % size.times) / (double)(size.times - 1));
    readings->use[r] = 1;
  }
  return problem;
}

static void gradient(void *state, size_t rival) {
  const runner *r = (const runner *)state + rival;
  if (!psc_model_predict(r->model, FIELD(r->field), r->predicted)) abort();
  psc_model_adjoint(r->model, r->predicted, FIELD(r->by));
}

int main(void) {
  const job jobs[] = {{9, 1, 10},    {90, 1, 10}, {9, 10, 10},
                      {9, 1000, 10}, {9, 1, 100}, {9, 1, 1000}};
  psc_scope *scope = psc_scope_new(NULL, NULL);
  runner all[PSC_COUNT(jobs)];
  MUST(scope, psc_blas_start(scope));
  for (size_t k = 0; k < PSC_COUNT(jobs); k++) {
    const psc_problem *problem = study_of(scope, jobs[k]);
    const size_t cells = psc_mesh_cells(&problem->mesh);
    all[k] = (runner){.field = random_doubles(scope, cells, 0.5, 1),
                      .predicted = doubles(scope, problem->readings.count),
                      .by = doubles(scope, cells)};
    const double start = psc_thread_seconds(), before = megabytes_held();
    all[k].model = make_model(scope, problem, (psc_model_spec){.gradient = true});
    all[k].setup = psc_thread_seconds() - start;
    all[k].megabytes = megabytes_held() - before;
  }

  double seconds[PSC_COUNT(jobs)];
  time_rivals(gradient, all, PSC_COUNT(jobs), seconds);
  printf("\nThe exact model's value and gradient, for pumping tests on 74x74 cells\n");
  printf("%5s %5s %8s %9s %7s %7s %7s %9s\n", "wells", "rates", "readings", "ms", "times", "MB",
         "times", "set-up s");
  for (size_t k = 0; k < PSC_COUNT(jobs); k++)
    printf("%5zu %5zu %8zu %9.2f %7.1f %7.1f %7.1f %9.2f\n", jobs[k].wells, jobs[k].rates,
           jobs[k].wells * (jobs[k].wells - 1) * jobs[k].times, 1e3 * seconds[k],
           seconds[k] / seconds[0], all[k].megabytes, all[k].megabytes / all[0].megabytes,
           all[k].setup);
  psc_scope_free(scope);
  return 0;
}
