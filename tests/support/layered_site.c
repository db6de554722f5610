#include "layered_site.h"

#include <math.h>

static void set_stack(psc_scope *scope, const layered_site *site, psc_stack *stack) {
  const size_t count = site->layers;
  *stack = (psc_stack){.count = count,
                       .kind = psc_alloc(scope, count, sizeof *stack->kind),
                       .top = doubles(scope, count),
                       .bottom = doubles(scope, count),
                       .conductivity = doubles(scope, count),
                       .vertical_conductivity = doubles(scope, count),
                       .specific_storage = doubles(scope, count),
                       .screen_top = doubles(scope, site->well_count),
                       .screen_bottom = doubles(scope, site->well_count)};
  for (size_t k = 0; k < count; k++) {
    stack->top[k] = site->bounds[k];
    stack->bottom[k] = site->bounds[k + 1];
    if (site->ground.layers[k].horizontal < 2e-6) stack->kind[k] = PSC_AQUITARD_LAYER;
    if (stack->top[k] < (site->wells->top + site->wells->bottom) / 2) stack->pumped = k;
  }
  for (size_t w = 0; w < site->well_count; w++) {
    stack->screen_top[w] = site->wells[w].top;
    stack->screen_bottom[w] = site->wells[w].bottom;
  }
}

static psc_pumping pumping_of(psc_scope *scope, const layered_site *site) {
  size_t *zeros = psc_alloc(scope, 2, sizeof *zeros);
  const psc_pumping pumping = {site->stop > 0 ? 2 : 1,
                               zeros,
                               zeros,
                               doubles(scope, 2),
                               doubles(scope, 2),
                               site->slug != 0 ? doubles(scope, 2) : NULL};
  pumping.rate[0] = site->rate;
  pumping.start[1] = site->stop;
  if (pumping.volume) *pumping.volume = M_PI * pow(site->wells->casing, 2) * site->slug;
  return pumping;
}

psc_problem *layered_problem(psc_scope *scope, const layered_site *site, size_t first_read,
                             size_t times, const double *time) {
  const size_t wells = site->well_count;
  psc_problem *problem = psc_alloc(scope, 1, sizeof *problem);
  *problem = (psc_problem){.storage = 1,
                           .tolerance = site->tolerance > 0 ? site->tolerance : 1e-4,
                           .point_count = wells,
                           .x = doubles(scope, wells),
                           .y = doubles(scope, wells),
                           .test_count = 1,
                           .pumping = pumping_of(scope, site),
                           .near_field = true,
                           .gridless = true,
                           .bores = {doubles(scope, wells), doubles(scope, wells), NULL}};
  MUST(scope, psc_axis_new(scope, 2, -500, 500, (size_t[]){0, 0}, 1, &problem->mesh.x));
  MUST(scope, psc_axis_new(scope, 2, -500, 500, (size_t[]){0, 0}, 1, &problem->mesh.y));
  MUST(scope, psc_mesh_finish(scope, &problem->mesh));
  for (size_t s = 0; s < PSC_SIDES; s++) problem->sides[s].kind = PSC_HEAD;
  set_stack(scope, site, &problem->stack);
  for (size_t w = 0; w < wells; w++) {
    problem->x[w] = site->wells[w].x;
    problem->y[w] = site->wells[w].y;
    problem->bores.radius[w] = site->wells[w].radius;
    problem->bores.casing_radius[w] = site->wells[w].casing;
  }

  const size_t read = wells - first_read;
  MUST(scope, psc_readings_new(scope, read * times, &problem->readings));
  for (size_t r = 0; r < read * times; r++) {
    problem->readings.point[r] = first_read + r % read;
    problem->readings.time[r] = time[r / read];
  }
  return problem;
}

static void give(psc_scope *scope, psc_parameters *at, psc_unknown unknown, double value) {
  if (!(value > 0)) return;
  at->values[unknown] = doubles(scope, 1);
  *at->values[unknown] = log(value);
}

psc_parameters layered_parameters(psc_scope *scope, const layered_site *site,
                                  const psc_problem *problem) {
  const psc_ground *ground = &site->ground;
  const size_t pumped = problem->stack.pumped, cells = psc_mesh_cells(&problem->mesh);
  const double thickness = site->bounds[pumped + 1] - site->bounds[pumped];
  psc_parameters at = {.log_kappa = doubles(scope, cells)};
  for (size_t c = 0; c < cells; c++)
    at.log_kappa[c] = log(ground->layers[pumped].horizontal * thickness);
  give(scope, &at, PSC_LOG_STORAGE, ground->layers[pumped].storage * thickness);
  give(scope, &at, PSC_LOG_RESISTANCE, ground->leakance > 0 ? 1 / ground->leakance : 0);
  give(scope, &at, PSC_LOG_SPECIFIC_YIELD, ground->specific_yield);
  give(scope, &at, PSC_LOG_DRAINAGE_DELAY, ground->drainage_delays[1]);
  give(scope, &at, PSC_LOG_DRAINAGE_SPREAD,
       ground->drainage_delays[2] / ground->drainage_delays[1]);
  give(scope, &at, PSC_LOG_DELAYED_STORAGE, ground->matrix_storage * thickness);
  give(scope, &at, PSC_LOG_DELAY, ground->matrix_delay);

  double *conductivity = at.values[PSC_LOG_CONDUCTIVITY] = doubles(scope, site->layers),
         *ratio = at.values[PSC_LOG_VERTICAL_RATIO] = doubles(scope, site->layers),
         *storage = at.values[PSC_LOG_SPECIFIC_STORAGE] = doubles(scope, site->layers),
         *skin = at.values[PSC_SKIN] = doubles(scope, site->well_count);
  for (size_t k = 0; k < site->layers; k++) {
    conductivity[k] = log(ground->layers[k].horizontal);
    ratio[k] = log(ground->layers[k].vertical) - conductivity[k];
    storage[k] = log(ground->layers[k].storage);
  }
  for (size_t w = 0; w < site->well_count; w++) skin[w] = site->wells[w].skin;
  return at;
}

double *times_between(psc_scope *scope, size_t count, double first, double last) {
  double *time = doubles(scope, count);
  for (size_t k = 0; k < count; k++)
    time[k] = first * pow(last / first, (double)k / (double)(count - 1));
  return time;
}

layered_site one_unit_site(void) {
  return (layered_site){.layers = 1,
                        .bounds = {0, 40},
                        .ground = {.layers = {{2.3e-4, 2.3e-5, 2e-5}},
                                   .specific_yield = 0.15,
                                   .drainage_delays = {30, 300, 3000}},
                        .well_count = 4,
                        .wells = {{0, 0, 28, 40, 0.15, 0.15, 1},
                                  piezometer(15, 0, 30, 34),
                                  piezometer(0, 30, 4, 8),
                                  piezometer(-80, 0, 18, 22)},
                        .rate = 0.03};
}

layered_site three_unit_site(void) {
  return (layered_site){
      .layers = 3,
      .bounds = {0, 12, 16, 30},
      .ground = {.layers = {{2e-4, 2e-5, 1e-4}, {1e-7, 2e-8, 5e-4}, {5e-5, 1e-5, 2e-5}},
                 .specific_yield = 0.15,
                 .drainage_delays = {30, 300, 3000}},
      .well_count = 4,
      .wells = {{0, 0, 20, 27, 0.08, 0.08, 2},
                piezometer(25, 0, 22, 24),
                piezometer(25, 0, 4, 6),
                piezometer(-30, 60, 16, 30)},
      .rate = 0.003};
}
