/* Problems, and the predictions and data that belong to them. */
#include <permscope/formats.h>
#include <permscope/formats/background.h>
#include <permscope/formats/heads.h>

#include <string.h>

static void transfer_optional(psc_file *file, const char *name, const char *shape, double **values,
                              const char *meaning) {
  if (file->writing ? *values != NULL : psc_io_has(file, name))
    psc_io_doubles(file, name, shape, values, meaning);
}

static void transfer_boundary(psc_file *file, psc_problem *problem) {
  size_t sides = PSC_SIDES, coefficients = 3, written[PSC_SIDES], *kinds = written;
  double all[PSC_SIDES * 3], *values = all;
  for (size_t s = 0; s < PSC_SIDES; s++) {
    written[s] = problem->sides[s].kind;
    psc_copy(3, problem->sides[s].value, all + 3 * s);
  }
  psc_io_dimension(file, "boundary", &sides, PSC_SIDES);
  psc_io_dimension(file, "coefficient", &coefficients, 3);
  psc_file_require(file, sides == PSC_SIDES && coefficients == 3, "the boundary");
  psc_io_indices(file, "boundary_kind", "boundary", &kinds, PSC_FLUX + 1,
                 "0 no flow, 1 head, 2 flux; left, right, bottom, top");
  psc_io_doubles(file, "boundary_value", "boundary coefficient", &values,
                 "A, B and C of a head; Q of a flux");
  for (size_t s = 0; s < PSC_SIDES && file->status == PSC_OK; s++) {
    problem->sides[s].kind = (psc_boundary_kind)kinds[s];
    psc_copy(3, all + 3 * s, problem->sides[s].value);
  }
}

static void transfer_sources(psc_file *file, psc_problem *problem) {
  size_t parameters = PSC_PLUME_SIZE;
  psc_pumping *pumping = &problem->pumping;
  psc_io_number(file, "recharge", &problem->recharge);
  psc_io_dimension(file, "plume", &problem->plume_count, PSC_MAX_READINGS);
  psc_io_dimension(file, "plume_parameter", &parameters, PSC_PLUME_SIZE);
  psc_file_require(file, parameters == PSC_PLUME_SIZE, "the plumes");
  psc_io_doubles(file, "plumes", "plume plume_parameter", &problem->plumes, "x, y, sd and height");
  psc_io_dimension(file, "test", &problem->test_count, PSC_MAX_READINGS);
  psc_io_dimension(file, "rate", &pumping->count, PSC_MAX_READINGS);
  psc_file_require(file, (problem->test_count == 0) == (pumping->count == 0), "the pumping");
  if (problem->test_count == 0) return;
  psc_io_names(file, "test_name", "test", &problem->test_names, "name of a test");
  psc_io_names(file, "well_name", "point", &problem->well_names, "name of the well at a point");
  psc_io_indices(file, "rate_test", "rate", &pumping->test, problem->test_count,
                 "index of the test");
  psc_io_indices(file, "rate_point", "rate", &pumping->well, problem->point_count,
                 "index of the pumped well");
  psc_io_doubles(file, "rate_start", "rate", &pumping->start, "time from which the rate holds");
  psc_io_doubles(file, "rate_value", "rate", &pumping->rate, "rate of extraction");
}

void psc_io_measurements(psc_file *file, psc_readings *readings) {
  transfer_optional(file, "observed", "obs", &readings->observed, "measured head or drawdown");
  transfer_optional(file, "sigma", "obs", &readings->sigma, "sd of the measurement error");
}

static void transfer_lines(psc_file *file, const char *group, psc_lines *lines) {
  if (file->writing ? lines->count == 0 : !psc_io_has_group(file, group)) return;
  psc_io_group(file, group);
  psc_io_dimension(file, "vertex", &lines->count, PSC_MAX_READINGS);
  psc_io_indices(file, "line", "vertex", &lines->line, PSC_MAX_READINGS, "index of the line");
  psc_io_doubles(file, "vertex_x", "vertex", &lines->x, "x of a vertex");
  psc_io_doubles(file, "vertex_y", "vertex", &lines->y, "y of a vertex");
  transfer_optional(file, "conductance", "vertex", &lines->conductance,
                    "of the bed, per unit length, up to the next vertex");
  psc_io_group(file, NULL);
}

/* Stores one of `names` as text, and returns its index. */
static size_t transfer_choice(psc_file *file, const char *name, const char *const *names,
                              size_t choice) {
  const char *text = names[choice];
  psc_io_text(file, name, &text);
  for (size_t k = 0; names[k]; k++)
    if (strcmp(names[k], text) == 0) return k;
  psc_file_require(file, false, name);
  return 0;
}

static void transfer_table_units(psc_file *file, psc_table_units *units) {
  if (!file->writing && !psc_io_has_attribute(file, "table_unit_of_position")) return;
  psc_io_number(file, "table_unit_of_position", &units->position);
  psc_io_number(file, "table_unit_of_level", &units->level);
  psc_io_number(file, "table_unit_of_time", &units->time);
  psc_io_number(file, "table_unit_of_rate", &units->rate);
}

/* Format 1 has none of this. */
static void transfer_additions(psc_file *file, psc_problem *problem) {
  if (!file->writing && !psc_io_has_attribute(file, "error_model")) return;
  problem->errors =
      (psc_error_kind)transfer_choice(file, "error_model", psc_error_names, problem->errors);
  problem->aquifer =
      (psc_aquifer_kind)transfer_choice(file, "aquifer", psc_aquifer_names, problem->aquifer);
  psc_io_flag(file, "near_field", &problem->near_field);
  psc_io_flag(file, "gridless", &problem->gridless);
  psc_io_number(file, "thickness", &problem->thickness);
  transfer_table_units(file, &problem->table_units);

  transfer_optional(file, "rate_volume", "rate", &problem->pumping.volume,
                    "volume taken out at once");
  transfer_optional(file, "well_radius", "point", &problem->bores.radius,
                    "radius of a well; 0 for a point");
  transfer_optional(file, "casing_radius", "point", &problem->bores.casing_radius,
                    "radius of the casing; 0 for no storage in it");
  if (file->writing || psc_io_has_attribute(file, "unmapped_boundary"))
    problem->unmapped = (psc_unmapped_boundary)transfer_choice(
        file, "unmapped_boundary", psc_unmapped_names, problem->unmapped);
  psc_io_stack(file, problem->point_count, &problem->stack);
  psc_io_conditions(file, &problem->mesh, &problem->conditions);
  psc_io_background(file, problem->point_count, problem->test_count, &problem->readings.background);
  transfer_lines(file, "rivers", &problem->rivers);
  transfer_lines(file, "outline", &problem->outline);
  psc_io_scalar_priors(file, problem->scalar_priors);
}

static void transfer(psc_file *file, psc_problem *problem) {
  psc_readings *readings = &problem->readings;
  psc_io_mesh(file, &problem->mesh);
  psc_io_number(file, "storage", &problem->storage);
  psc_io_flag(file, "steady", &problem->steady);
  psc_io_number(file, "dt", &problem->dt);
  psc_io_number(file, "tolerance", &problem->tolerance);
  psc_io_flag(file, "infer_sigma", &readings->infer_sigma);
  transfer_boundary(file, problem);
  psc_io_dimension(file, "point", &problem->point_count, PSC_MAX_READINGS);
  psc_io_doubles(file, "point_x", "point", &problem->x, "x of an observed point or a well");
  psc_io_doubles(file, "point_y", "point", &problem->y, "y of an observed point or a well");
  transfer_sources(file, problem);
  psc_io_dimension(file, "obs", &readings->count, PSC_MAX_READINGS);
  psc_io_indices(file, "obs_point", "obs", &readings->point, problem->point_count,
                 "index of the point");
  psc_io_indices(file, "obs_test", "obs", &readings->test, psc_max(problem->test_count, 1),
                 "index of the test");
  psc_io_doubles(file, "obs_time", "obs", &readings->time, "time of the reading");
  psc_io_indices(file, "obs_line", "obs", &readings->line, INT32_MAX,
                 "line in the table of observations");
  psc_io_indices(file, "use", "obs", &readings->use, 2, "1 if fitted, 0 if only predicted");
  psc_io_measurements(file, readings);
  transfer_additions(file, problem);
}

psc_status psc_problem_read(psc_job *job, const char *path, psc_problem *problem) {
  psc_file *file;
  *problem = (psc_problem){0};
  PSC_TRY(psc_file_open(job, path, "problem", &file));
  transfer(file, problem);
  PSC_TRY(psc_file_close(file));
  PSC_TRY_AT(job->scope, path, psc_problem_check(job->scope, problem));
  return PSC_OK;
}

psc_status psc_problem_write(psc_job *job, const char *path, psc_problem *problem) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "problem", &file));
  transfer(file, problem);
  return psc_file_commit(file);
}

psc_variable psc_io_predictions(psc_file *file, const psc_problem *problem, size_t draws) {
  uint64_t layout = psc_problem_layout(problem);
  size_t count = problem->readings.count;
  psc_io_hash(file, "layout", &layout);
  psc_io_dimension(file, "obs", &count, PSC_MAX_READINGS);
  if (!psc_io_has(file, "draw")) psc_io_counter(file, "draw", &draws, PSC_MAX_DRAWS);
  return psc_io_variable(file, "predicted", "draw obs", PSC_DOUBLE, NULL,
                         "predicted head or drawdown");
}

psc_status psc_data_read(psc_job *job, const char *path, psc_problem *problem) {
  psc_file *file;
  psc_readings data = {0};
  uint64_t layout = 0;
  PSC_TRY(psc_file_open(job, path, "data", &file));
  psc_io_hash(file, "layout", &layout);
  psc_io_dimension(file, "obs", &data.count, PSC_MAX_READINGS);
  psc_io_measurements(file, &data);
  PSC_TRY(psc_file_close(file));
  if (layout != psc_problem_layout(problem) || data.count != problem->readings.count)
    return PSC_FAIL(job->scope,
                    "%s: made for other points or times than the problem's; run forward on the "
                    "same observations",
                    path);
  if (!data.observed || !data.sigma)
    return PSC_FAIL(job->scope, "%s: holds predictions but no data; run forward with --noise",
                    path);
  if (problem->readings.sigma && !problem->readings.infer_sigma)
    psc_note(job->scope, "%s: its values and sigmas replace the problem's", path);
  problem->readings.observed = data.observed;
  problem->readings.sigma = data.sigma;
  PSC_TRY_AT(job->scope, path, psc_problem_check(job->scope, problem));
  return PSC_OK;
}

psc_status psc_readings_write_csv(psc_scope *scope, const char *path, const psc_problem *problem,
                                  const double *values, const double *sigma) {
  const psc_readings *readings = &problem->readings;
  const bool pumped = problem->test_count > 0;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  FILE *out = file->stream;
  fprintf(out, "%s,%s%s%s\n", pumped ? "test,well" : "x,y", problem->steady ? "" : "time,",
          pumped ? "drawdown" : "head", sigma ? ",sigma" : "");
  for (size_t r = 0; r < readings->count; r++) {
    if (pumped) {
      psc_put_csv_text(out, problem->test_names[readings->test[r]]);
      fputc(',', out);
      psc_put_csv_text(out, problem->well_names[readings->point[r]]);
    } else {
      fprintf(out, "%.15g,%.15g", problem->x[readings->point[r]], problem->y[readings->point[r]]);
    }
    if (!problem->steady) fprintf(out, ",%.15g", readings->time[r]);
    fprintf(out, ",%.15g", values[r]);
    if (sigma) fprintf(out, ",%.15g", sigma[r]);
    fputc('\n', out);
  }
  return psc_text_file_commit(file);
}
