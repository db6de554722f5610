/* What the parts of a MODFLOW 6 simulation share. Heads are changes from the level at rest, and
 * every layer is confined, so the simulation is linear like our own model. */
#ifndef PERMSCOPE_MODFLOW_EXPORT_H
#define PERMSCOPE_MODFLOW_EXPORT_H

#include <permscope/draws.h>
#include <permscope/modflow.h>

#include <math.h>

/* One of MODFLOW's layers. A store only holds the water that is released with a delay. */
typedef struct {
  const char *name;
  double top, bottom;                   /* as depths */
  double horizontal, vertical, storage; /* Kh, Kv and Ss, where the fields are 1 */
  bool store, pumped;                   /* the second is part of the pumped layer */
} psc_modflow_layer;

typedef struct {
  psc_scope *scope;
  psc_modflow_request request;
  const psc_problem *problem;
  const psc_parameters *at;
  const char *folder;
  bool *limits;
  double log_t, log_s; /* regional */
  double end;          /* of the test; 0 if it is steady */
  psc_straight_boundary boundary;
  /* The grid, with rows from the lowest y, as ours are: */
  psc_mesh grid;
  double *t_factor, *s_factor; /* by cell: what the fields multiply T and S by */
  bool *active;
  size_t layer_count, stores; /* the stores come first */
  psc_modflow_layer *layers;
  double leakance;   /* from a fixed head to the middle of the first layer that is no store */
  psc_text packages; /* the lines of the model's name file */
} psc_modflow;

/* An unknown's value in this draw, or `absent` if its model does without it. */
static inline double psc_modflow_value(const psc_modflow *m, psc_unknown unknown, size_t entry,
                                       double absent) {
  const double *values = psc_values_of(m->problem, m->at, unknown);
  return psc_has_value(unknown, values) ? values[entry] : absent;
}

/* Kx over the geometric mean of Kx and Ky. */
static inline double psc_modflow_stretch(const psc_modflow *m) {
  return exp(psc_modflow_value(m, PSC_LOG_ANISOTROPY, 0, 0) / 2);
}

/* Of a layer in one cell: the geometric mean of Kx and Ky. */
static inline double psc_modflow_conductivity(const psc_modflow *m, size_t layer, size_t cell) {
  return m->layers[layer].horizontal * (m->layers[layer].pumped ? m->t_factor[cell] : 1);
}

/* A negative skin acts as a wider well. 0 for a point. */
static inline double psc_modflow_radius(const psc_modflow *m, size_t well) {
  return psc_has_radius(m->problem, well)
             ? m->problem->bores.radius[well] *
                   exp(-fmin(psc_modflow_value(m, PSC_SKIN, well, 0), 0))
             : 0;
}

/* Whether a point lies on the grid, and in which cell. */
static inline bool psc_modflow_locate(const psc_modflow *m, double x, double y, size_t *cell) {
  size_t i, j;
  double fraction;
  const bool in_x = psc_axis_locate(&m->grid.x, x, &i, &fraction),
             in_y = psc_axis_locate(&m->grid.y, y, &j, &fraction);
  *cell = j * m->grid.x.n + i;
  return in_x && in_y;
}

psc_status psc_modflow_plan_layers(psc_modflow *m);
psc_status psc_modflow_plan_grid(psc_modflow *m);

/* A file of the folder. With a `type`, such as NPF6, it is a package of the model. */
psc_status psc_modflow_open(psc_modflow *m, const char *type, const char *name,
                            psc_text_file **file);
/* As MODFLOW numbers it: layer, row and column, from 1 and from the north-west. */
void psc_modflow_put_cell(const psc_modflow *m, FILE *out, size_t layer, size_t cell);

/* The stress periods, each from its start to the next one's. */
typedef struct {
  size_t count;
  double *starts; /* and the end */
  double pulse;   /* the time in which a slug's volume is taken */
} psc_modflow_periods;

psc_status psc_modflow_write_time(psc_modflow *m, psc_modflow_periods *periods);
/* What a well takes out in a period, in m3/s. */
double psc_modflow_rate(const psc_modflow *m, const psc_modflow_periods *periods, size_t well,
                        size_t period);
psc_status psc_modflow_write_ground(psc_modflow *m);
psc_status psc_modflow_write_boundaries(psc_modflow *m);
psc_status psc_modflow_write_wells(psc_modflow *m, const psc_modflow_periods *periods);

#endif
