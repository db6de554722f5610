/* One simulation: its plan, its solver and its name files. */
#include "export.h"

#include <permscope/tables/places.h>

#include <stdio.h>

const char *const psc_modflow_limit_words[PSC_MODFLOW_LIMITS] = {
    [PSC_MODFLOW_WELL_LOSS] =
        "MODFLOW has no well loss C Q^2, so a pumped well has the linear loss "
        "that equals it at the well's largest rate",
    [PSC_MODFLOW_SKIN] = "a pumped well acts wider than its cell can hold, so its own drawdown is "
                         "too small",
    [PSC_MODFLOW_MATRIX] = "the storage in a fractured layer's matrix is left out",
    [PSC_MODFLOW_LOCAL_GROUND] =
        "this draw's ground varies around the wells in a way that is on no map, so only its "
        "regional T is kept; a study with fields maps it",
    [PSC_MODFLOW_SECOND_BARRIER] = "this draw has a second unmapped barrier, which is left out; "
                                   "draw the aquifer's edge with OUTLINE",
    [PSC_MODFLOW_TIME_OFFSET] = "the pump runs at its listed times; the fitted offsets of the "
                                "clocks are left out",
    [PSC_MODFLOW_NAMES] =
        "some wells' names are changed to suit MODFLOW; heads.csv keeps their order",
    [PSC_MODFLOW_FEET] = "the coordinates are in metres, though their system is not; scale them "
                         "before laying the grid on a map"};

/* The mean over the core; exact for a uniform field. */
static double regional_log_t(const psc_mesh *mesh, const psc_parameters *at) {
  double sum = 0, area = 0;
  for (size_t c = 0; c < psc_mesh_cells(mesh); c++) {
    sum += psc_core_area(mesh, c) * (at->log_kappa[c] - at->log_kappa[0]);
    area += psc_core_area(mesh, c);
  }
  return at->log_kappa[0] + sum / area;
}

static psc_status check_draw(const psc_modflow *m) {
  const double largest_log = 200;
  const size_t cells = psc_mesh_cells(&m->problem->mesh);
  if (!(psc_largest(cells, m->at->log_kappa) < largest_log && fabs(m->log_s) < largest_log))
    return PSC_FAIL(m->scope, "the field overflows; are its values logarithms?");
  for (size_t c = 0; m->problem->gridless && c < cells; c++)
    if (m->at->log_kappa[c] != m->at->log_kappa[0])
      return PSC_FAIL(m->scope, "the field varies, but the problem was made with --no-grid");
  return PSC_OK;
}

static psc_status find_end(psc_modflow *m) {
  const psc_problem *problem = m->problem;
  const psc_readings *readings = &problem->readings;
  const size_t test = m->request.test;
  for (size_t r = 0; !problem->steady && r < readings->count; r++)
    if (readings->test[r] == test) m->end = fmax(m->end, readings->time[r]);
  if (problem->steady || m->end > 0) return PSC_OK;
  return PSC_FAIL(
      m->scope,
      "test '%s' has no reading after its start, so it has no end; choose another with --test",
      problem->test_names[test]);
}

static bool exceeds(const psc_modflow *m, psc_unknown unknown, double least) {
  const size_t count =
      psc_unknown_table[unknown].extent == PSC_ON_WELLS ? m->problem->point_count : 1;
  for (size_t k = 0; k < count; k++)
    if (fabs(psc_modflow_value(m, unknown, k, 0)) > least) return true;
  return false;
}

static psc_status note_limits(const psc_modflow *m) {
  psc_crs crs = {.unit = 1};
  if (m->problem->mesh.crs) PSC_TRY(psc_crs_find(m->scope, m->problem->mesh.crs, &crs));
  m->limits[PSC_MODFLOW_FEET] |= crs.unit != 1;
  m->limits[PSC_MODFLOW_LOCAL_GROUND] |=
      exceeds(m, PSC_LOG_APPARENT_DISTANCE, 0) || exceeds(m, PSC_LOG_FAR_CONTRAST, 0);
  m->limits[PSC_MODFLOW_SECOND_BARRIER] |= exceeds(m, PSC_LOG_CORNER_DISTANCE, 0);
  const double brief = 1e-3 * m->end;
  m->limits[PSC_MODFLOW_TIME_OFFSET] |= exceeds(m, PSC_TIME_OFFSET, brief) ||
                                        exceeds(m, PSC_CHANGE_OFFSET, brief) ||
                                        exceeds(m, PSC_CLOCK_OFFSET, brief);
  return PSC_OK;
}

/* The tolerances are small shares of the test's own drawdowns and rates. */
static psc_status write_solver(psc_modflow *m) {
  const psc_pumping *pumping = &m->problem->pumping;
  const double share = 1e-5, most_head = 1;
  double rate = 0;
  for (size_t p = 0; p < pumping->count; p++) {
    if (pumping->test[p] != m->request.test) continue;
    rate = fmax(rate, fabs(pumping->rate[p]));
    if (pumping->volume && m->end > 0) rate = fmax(rate, fabs(pumping->volume[p]) / m->end);
  }
  if (rate == 0) rate = exp(m->log_t);
  const double head = share * fmin(rate / (4 * M_PI * exp(m->log_t)), most_head);

  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, NULL, "model.ims", &file));
  fprintf(file->stream,
          "BEGIN NONLINEAR\n  OUTER_DVCLOSE %.2e\n  OUTER_MAXIMUM 100\nEND NONLINEAR\n\n"
          "BEGIN LINEAR\n  INNER_MAXIMUM 1000\n  INNER_DVCLOSE %.2e\n  INNER_RCLOSE %.2e\n"
          "  LINEAR_ACCELERATION CG\n  RELAXATION_FACTOR 0.97\nEND LINEAR\n",
          100 * head, head, 10 * share * rate);
  return psc_text_file_commit(file);
}

/* mfsim.nam comes last, so a folder that has it is whole. */
static psc_status write_name_files(psc_modflow *m) {
  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, "OC6", "model.oc", &file));
  fputs("BEGIN OPTIONS\n  HEAD FILEOUT model.hds\n  BUDGET FILEOUT model.cbc\nEND OPTIONS\n\n"
        "BEGIN PERIOD 1\n  SAVE HEAD LAST\n  SAVE BUDGET LAST\n  PRINT BUDGET LAST\nEND PERIOD\n",
        file->stream);
  PSC_TRY(psc_text_file_commit(file));

  PSC_TRY(psc_modflow_open(m, NULL, "model.nam", &file));
  fprintf(file->stream,
          "BEGIN OPTIONS\n  SAVE_FLOWS\nEND OPTIONS\n\nBEGIN PACKAGES\n%sEND PACKAGES\n",
          m->packages.text);
  PSC_TRY(psc_text_file_commit(file));

  PSC_TRY(psc_modflow_open(m, NULL, "mfsim.nam", &file));
  fputs("BEGIN OPTIONS\nEND OPTIONS\n\nBEGIN TIMING\n  TDIS6 model.tdis\nEND TIMING\n\n"
        "BEGIN MODELS\n  GWF6 model.nam model\nEND MODELS\n\nBEGIN EXCHANGES\nEND EXCHANGES\n\n"
        "BEGIN SOLUTIONGROUP 1\n  IMS6 model.ims model\nEND SOLUTIONGROUP\n",
        file->stream);
  return psc_text_file_commit(file);
}

/* An earlier export's results, and its packages that this one may lack, would mislead. */
static psc_status clear_folder(const psc_modflow *m) {
  static const char *const NAMES[] = {"mfsim.nam",   "heads.csv",  "model.hds",         "model.cbc",
                                      "model.sto",   "model.wel",  "model.maw",         "edges.ghb",
                                      "leakage.ghb", "rivers.ghb", "inferred_river.ghb"};
  for (size_t k = 0; k < PSC_COUNT(NAMES); k++) {
    const char *path = psc_format(m->scope, "%s/%s", m->folder, NAMES[k]);
    PSC_NEED(path);
    remove(path);
  }
  return PSC_OK;
}

psc_status psc_modflow_write(psc_scope *scope, psc_modflow_request request,
                             const psc_parameters *at, const char *folder,
                             bool limits[PSC_MODFLOW_LIMITS]) {
  const psc_problem *problem = request.problem;
  psc_draw draw = {0};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) draw.values[u] = at->values[u];
  psc_modflow m = {.scope = scope,
                   .request = request,
                   .problem = problem,
                   .at = at,
                   .folder = folder,
                   .limits = limits,
                   .log_t = regional_log_t(&problem->mesh, at),
                   .log_s = problem->steady ? 0 : psc_log_storage_of(problem, at),
                   .boundary = psc_draw_boundary(&(psc_draws){.source.problem = problem}, &draw),
                   .packages.scope = scope};
  PSC_TRY(check_draw(&m));
  PSC_TRY(find_end(&m));
  PSC_TRY(note_limits(&m));
  PSC_TRY(psc_modflow_plan_layers(&m));
  PSC_TRY(psc_modflow_plan_grid(&m));

  psc_modflow_periods periods;
  PSC_TRY(clear_folder(&m));
  PSC_TRY(psc_modflow_write_time(&m, &periods));
  PSC_TRY(psc_modflow_write_ground(&m));
  PSC_TRY(psc_modflow_write_boundaries(&m));
  PSC_TRY(psc_modflow_write_wells(&m, &periods));
  PSC_TRY(write_solver(&m));
  return write_name_files(&m);
}
