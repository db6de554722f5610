/* The table of series, and which of them a set of draws has. */
#include <permscope/chain/series.h>
#include <permscope/errors.h>

#include <string.h>

static const psc_series_info TABLE[PSC_SERIES] = {
    [PSC_LOG_KAPPA] = {"posterior", "log_kappa",
                       "natural logarithm of permeability or transmissivity", PSC_ON_CELLS,
                       PSC_SINGLE, .roles = PSC_DESCRIBED | PSC_JUDGED | PSC_REQUIRED},
    [PSC_LOG_STORAGE_FIELD] = {"posterior", "log_storage_field",
                               "natural logarithm of the storage of a cell", PSC_ON_CELLS,
                               PSC_SINGLE, .roles = PSC_DESCRIBED | PSC_JUDGED},
    [PSC_LEVEL] = {"posterior", "level", "level function of the facies", PSC_ON_CELLS, PSC_SINGLE,
                   .roles = PSC_DESCRIBED | PSC_JUDGED},
    [PSC_SIGMA] = {"posterior", "noise_scale", "inferred factor of the readings' sigma", PSC_SCALAR,
                   PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_JUDGED | PSC_SHOWN,
                   .label = "Inferred sigma", .unit = "m"},
    [PSC_CANDIDATE] =
        {"posterior", "candidate",
         "model of the draw: 0 confined, 1 leaky, 2 unconfined or 3 fractured, plus 4 "
         "with a barrier, 8 with a river, 12 in ground that varies, or 16 in a corner",
         PSC_SCALAR, PSC_INTEGER, .roles = 0},
    [PSC_BACKGROUND_LEFT] =
        {"posterior_predictive", "background",
         "what the weather, tides and trends add, beyond what was taken off the reading",
         PSC_ON_READINGS, PSC_SINGLE, .roles = PSC_DESCRIBED},
    [PSC_EFFICIENCY] =
        {"posterior", "barometric_efficiency",
         "lasting fall of the level for a rise of the air's pressure; 0 if not fitted",
         PSC_ON_WELLS, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_SHOWN,
         .label = "Barometric efficiency", .unit = ""},
    [PSC_FACIES_VALUE] = {"posterior", "facies_value", "log_kappa of a facies", PSC_ON_FACIES,
                          PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_JUDGED | PSC_SHOWN,
                          .label = "value", .unit = "ln(m2/s)"},
    [PSC_FACIES_AREA] = {"posterior", "facies_area", "area of a facies, padding aside",
                         PSC_ON_FACIES, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_JUDGED | PSC_SHOWN,
                         .label = "area", .unit = "m2"},
    [PSC_MISFIT] = {"sample_stats", "misfit", "minus the log likelihood, up to a constant",
                    PSC_SCALAR, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_JUDGED | PSC_REQUIRED},
    [PSC_LP] = {"sample_stats", "lp", "log density of the latent vector, up to a constant",
                PSC_SCALAR, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_REQUIRED},
    [PSC_PREDICTED] = {"posterior_predictive", "predicted", "predicted head or drawdown",
                       PSC_ON_READINGS, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_REQUIRED},
    [PSC_REPLICATED] = {"posterior_predictive", "observed", "prediction plus measurement error",
                        PSC_ON_READINGS, PSC_DOUBLE, .roles = PSC_DESCRIBED | PSC_REQUIRED},
    [PSC_LOG_LIKELIHOOD] = {"log_likelihood", "observed", "log density of a reading",
                            PSC_ON_READINGS, PSC_SINGLE, .roles = PSC_OPTIONAL},
    [PSC_ACCEPTANCE] = {"sample_stats", "acceptance_rate",
                        "share of steps accepted since the draw before", PSC_SCALAR, PSC_DOUBLE,
                        .roles = PSC_REQUIRED},
    [PSC_DIVERGING] = {"sample_stats", "diverging", "divergent trajectories since the draw before",
                       PSC_SCALAR, PSC_INTEGER, .roles = PSC_REQUIRED},
    [PSC_FAILURES] = {"sample_stats", "failed",
                      "proposals that overflowed or could not be factored", PSC_SCALAR, PSC_INTEGER,
                      .roles = PSC_REQUIRED},
    [PSC_EVALUATIONS] = {"sample_stats", "n_steps", "model evaluations since the draw before",
                         PSC_SCALAR, PSC_DOUBLE, .roles = PSC_REQUIRED},
    [PSC_STEP] = {"sample_stats", "step_size", "pCN's beta, or HMC's step", PSC_SCALAR, PSC_DOUBLE,
                  .roles = PSC_REQUIRED},
    [PSC_ENERGY] = {"sample_stats", "energy", "HMC's Hamiltonian", PSC_SCALAR, PSC_DOUBLE,
                    .roles = PSC_OPTIONAL},
    [PSC_CUT_SHORT] = {"sample_stats", "cut_short",
                       "trajectories cut at their most leaps since the draw before", PSC_SCALAR,
                       PSC_INTEGER, .roles = PSC_OPTIONAL},
    [PSC_EXCHANGE_RATE] =
        {"sample_stats", "exchange_rate",
         "share of the exchanges between temperatures accepted since the draw before", PSC_SCALAR,
         PSC_DOUBLE, .roles = PSC_OPTIONAL},
    [PSC_KAPPA_AVERAGE] = {"sample_stats", "kappa_average", "mean of kappa since the draw before",
                           PSC_ON_CELLS, PSC_DOUBLE, .roles = PSC_OPTIONAL},
};

/* Format 1 has a bit for each of these, and its records hold them in this order. */
static const size_t FORMAT_1[] = {
    PSC_LOG_KAPPA,    PSC_LEVEL,        PSC_MEAN_LOG_KAPPA, PSC_LOG_STORAGE, PSC_SIGMA,
    PSC_FACIES_VALUE, PSC_FACIES_AREA,  PSC_MISFIT,         PSC_LP,          PSC_PREDICTED,
    PSC_REPLICATED,   PSC_ACCEPTANCE,   PSC_DIVERGING,      PSC_FAILURES,    PSC_EVALUATIONS,
    PSC_STEP,         PSC_KAPPA_AVERAGE};

psc_series_info psc_series_about(size_t series) {
  if (series >= PSC_UNKNOWNS) return TABLE[series];
  const psc_unknown_info *unknown = &psc_unknown_table[series];
  return (psc_series_info){.group = "posterior",
                           .name = unknown->name,
                           .meaning = unknown->meaning,
                           .extent = unknown->extent,
                           .storage = PSC_DOUBLE,
                           .roles =
                               PSC_DESCRIBED | PSC_SHOWN | (unknown->unjudged ? 0U : PSC_JUDGED),
                           .label = unknown->label,
                           .unit = unknown->unit,
                           .logarithm = unknown->logarithm};
}

psc_aquifer_kind psc_sampled_kind(const psc_sampled *sampled) {
  psc_aquifer_kind kind = PSC_CONFINED;
  while (kind < PSC_ANY_AQUIFER && strcmp(sampled->aquifer, psc_aquifer_names[kind]) != 0) kind++;
  return kind;
}

bool psc_has_series(const psc_sampled *sampled, size_t series) {
  for (size_t k = 0; k < sampled->series_count; k++)
    if (sampled->series[k] == series) return true;
  return false;
}

void psc_add_series(psc_sampled *sampled, size_t series) {
  if (!psc_has_series(sampled, series)) sampled->series[sampled->series_count++] = series;
}

void psc_keep_shared_series(psc_sampled *sampled, const psc_sampled *other) {
  size_t kept = 0;
  for (size_t k = 0; k < sampled->series_count; k++)
    if (psc_has_series(other, sampled->series[k])) sampled->series[kept++] = sampled->series[k];
  sampled->series_count = kept;
}

static size_t width_if_present(const psc_sampled *sampled, size_t series) {
  const size_t widths[PSC_EXTENTS] = {[PSC_SCALAR] = 1,
                                      [PSC_ON_AXES] = 2,
                                      [PSC_ON_WELLS] = sampled->wells,
                                      [PSC_ON_LAYERS] = sampled->stack.count,
                                      [PSC_ON_FACIES] = sampled->facies,
                                      [PSC_ON_READINGS] = sampled->readings.count,
                                      [PSC_ON_CELLS] = psc_mesh_cells(&sampled->mesh)};
  return widths[psc_series_about(series).extent];
}

size_t psc_series_width(const psc_sampled *sampled, size_t series) {
  return psc_has_series(sampled, series) ? width_if_present(sampled, series) : 0;
}

size_t psc_series_offset(const psc_sampled *sampled, size_t series) {
  size_t offset = 0;
  for (size_t k = 0; k < sampled->series_count && sampled->series[k] != series; k++)
    offset += width_if_present(sampled, sampled->series[k]);
  return offset;
}

size_t psc_record_size(const psc_sampled *sampled) {
  return psc_series_offset(sampled, PSC_SERIES);
}

psc_status psc_sampled_place(psc_scope *scope, const psc_problem *problem, psc_sampled *sampled) {
  sampled->readings = problem->readings;
  sampled->stack = problem->stack;
  const psc_background *background = &problem->readings.background;
  for (psc_signal signal = 0; background->probability && signal < PSC_SIGNALS; signal++) {
    if (background->probability[signal] > 0) sampled->signals_sought |= 1U << signal;
    if (psc_signal_is_claimed(background, signal)) sampled->signals_found |= 1U << signal;
  }
  sampled->unmapped = problem->unmapped;
  return psc_design_of(scope, problem, &sampled->design);
}

psc_status psc_sampled_match(psc_scope *scope, const psc_sampled *sampled, psc_problem *problem) {
  if (problem->readings.count == sampled->readings.count) {
    problem->readings.observed = sampled->readings.observed;
    problem->readings.sigma = sampled->readings.sigma;
    if (psc_problem_fingerprint(problem) == sampled->problem) return PSC_OK;
    /* The priors of correlated errors follow the data. */
    PSC_TRY(psc_state_errors(scope, problem));
    if (psc_problem_fingerprint(problem) == sampled->problem) return PSC_OK;
  }
  return PSC_FAIL(scope, "not the problem that the chains sampled");
}

bool psc_sampled_same(const psc_sampled *a, const psc_sampled *b) {
  for (size_t s = 0; s < PSC_SERIES; s++)
    if (!psc_series_is(s, PSC_OPTIONAL) && psc_series_width(a, s) != psc_series_width(b, s))
      return false;
  return a->posterior == b->posterior && psc_mesh_same(&a->mesh, &b->mesh);
}

/* A series is listed as group/name. */
static size_t find_series(const char *word, size_t length) {
  for (size_t s = 0; s < PSC_SERIES; s++) {
    char listed[96];
    const psc_series_info info = psc_series_about(s);
    if ((size_t)snprintf(listed, sizeof listed, "%s/%s", info.group, info.name) == length &&
        strncmp(listed, word, length) == 0)
      return s;
  }
  return PSC_SERIES;
}

static void write_list(psc_file *file, const psc_sampled *sampled) {
  psc_text list = {.scope = file->scope};
  for (size_t k = 0; k < sampled->series_count && file->status == PSC_OK; k++) {
    const psc_series_info info = psc_series_about(sampled->series[k]);
    file->status = psc_append(&list, "%s%s/%s", k ? " " : "", info.group, info.name);
  }
  const char *text = list.text ? list.text : "";
  psc_io_text(file, "series_names", &text);
}

static void read_list(psc_file *file, psc_sampled *sampled) {
  sampled->series_count = 0;
  if (!psc_io_has_attribute(file, "series_names")) {
    size_t bits = 0;
    psc_io_count(file, "series", &bits, ((size_t)1 << PSC_COUNT(FORMAT_1)) - 1);
    for (size_t k = 0; k < PSC_COUNT(FORMAT_1); k++)
      if (bits >> k & 1) psc_add_series(sampled, FORMAT_1[k]);
    return;
  }

  const char *word;
  psc_io_text(file, "series_names", &word);
  while (*word) {
    const size_t length = strcspn(word, " "), series = find_series(word, length);
    psc_file_require(file, series < PSC_SERIES, "its list of variables");
    if (series < PSC_SERIES) psc_add_series(sampled, series);
    word += length + (word[length] == ' ');
  }
}

static bool is_complete(const psc_sampled *sampled) {
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const bool present = psc_has_series(sampled, s),
               of_facies = s == PSC_LEVEL || psc_series_about(s).extent == PSC_ON_FACIES;
    if (of_facies && present != (sampled->facies > 0)) return false;
    if (present ? width_if_present(sampled, s) == 0 : psc_series_is(s, PSC_REQUIRED)) return false;
  }
  return !sampled->readings.observed || sampled->readings.sigma;
}

static void transfer_extents(psc_file *file, psc_sampled *sampled) {
  psc_io_dimension(file, "facies", &sampled->facies, PSC_MAX_FACIES);
  size_t interfaces = sampled->facies ? sampled->facies - 1 : 0, axes = 2;
  psc_io_dimension(file, "interface", &interfaces, PSC_MAX_FACIES);
  psc_file_require(file, interfaces + (sampled->facies > 0) == sampled->facies, "the thresholds");
  psc_io_doubles(file, "threshold", "interface", &sampled->thresholds,
                 "level at which the next facies starts");

  psc_io_dimension(file, "axis", &axes, 2);
  psc_io_dimension(file, "well", &sampled->wells, PSC_MAX_READINGS);
  psc_io_names(file, "well_name", "well", &sampled->well_names, "name of a well");
  psc_io_stack(file, sampled->wells, &sampled->stack);
  size_t layers = sampled->stack.count;
  psc_io_dimension(file, "layer", &layers, PSC_MOST_LAYERS);
  psc_file_require(file,
                   layers == sampled->stack.count && sampled->stack.pumped < psc_max(layers, 1),
                   "the layers");

  psc_io_dimension(file, "obs", &sampled->readings.count, PSC_MAX_READINGS);
  psc_io_indices(file, "use", "obs", &sampled->readings.use, 2, "1 if fitted, 0 if only predicted");
  psc_io_measurements(file, &sampled->readings);
}

static void transfer_design(psc_file *file, psc_sampled *sampled) {
  psc_design *design = &sampled->design;
  psc_readings *readings = &sampled->readings;
  if (!file->writing) readings->infer_sigma = psc_has_series(sampled, PSC_SIGMA);
  if (file->writing ? !design->clock : !psc_io_has(file, "obs_clock")) return;

  const char *errors = psc_error_names[design->errors];
  psc_io_text(file, "error_model", &errors);
  design->errors =
      strcmp(errors, psc_error_names[PSC_CORRELATED]) ? PSC_INDEPENDENT : PSC_CORRELATED;
  psc_file_require(file, strcmp(errors, psc_error_names[design->errors]) == 0, "error_model");
  psc_io_flag(file, "infer_sigma", &readings->infer_sigma);
  psc_io_flag(file, "steady", &design->steady);
  if (file->writing ? design->open_kind : psc_io_has_attribute(file, "open_kind"))
    psc_io_flag(file, "open_kind", &design->open_kind);
  if (file->writing ? sampled->signals_sought : psc_io_has_attribute(file, "signals_sought")) {
    psc_io_count(file, "signals_sought", &sampled->signals_sought, (1U << PSC_SIGNALS) - 1);
    psc_io_count(file, "signals_found", &sampled->signals_found, sampled->signals_sought);
  }
  size_t unmapped = sampled->unmapped;
  if (file->writing ? unmapped : psc_io_has_attribute(file, "unmapped_boundary"))
    psc_io_count(file, "unmapped_boundary", &unmapped, PSC_ANY_BOUNDARY);
  sampled->unmapped = (psc_unmapped_boundary)unmapped;
  psc_io_number(file, "thickness", &design->thickness);

  psc_io_dimension(file, "point", &design->points, PSC_MAX_READINGS);
  psc_io_doubles(file, "point_x", "point", &design->x, "x of a point or well");
  psc_io_doubles(file, "point_y", "point", &design->y, "y of a point or well");
  psc_io_dimension(file, "test", &design->tests, PSC_MAX_READINGS);
  psc_io_names(file, "test_name", "test", &design->test_names, "name of a test");
  psc_file_require(file, sampled->wells == (design->tests > 0 ? design->points : 0), "the wells");
  design->well_names = sampled->well_names;

  psc_io_indices(file, "obs_point", "obs", &readings->point, design->points, "index of the point");
  psc_io_indices(file, "obs_test", "obs", &readings->test, psc_max(design->tests, 1),
                 "index of the test");
  psc_io_indices(file, "obs_pumped", "obs", &design->pumped, 2, "1 in a well that the test pumps");
  psc_io_doubles(file, "obs_time", "obs", &readings->time, "time of the reading");
  psc_io_doubles(file, "obs_clock", "obs", &design->clock,
                 "ln t, running fast again after each change of pumping");
}

static void transfer_expected(psc_file *file, psc_unknown unknown, psc_expected *range) {
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  const char *shape = psc_extent_shapes[info->extent];
  char lower[96], upper[96];
  snprintf(lower, sizeof lower, "%s_prior_lower", info->name);
  snprintf(upper, sizeof upper, "%s_prior_upper", info->name);
  if (file->writing ? !range->lower : !psc_io_has(file, lower)) return;

  psc_io_doubles(file, lower, shape, &range->lower, "the least that the prior expects");
  psc_io_doubles(file, upper, shape, &range->upper, "the most that the prior expects");
}

void psc_io_sampled(psc_file *file, psc_sampled *sampled) {
  psc_io_mesh(file, &sampled->mesh);
  psc_io_text(file, "model", &sampled->model);
  psc_io_count(file, "functions", &sampled->functions, PSC_MAX_FUNCTIONS);
  psc_io_text(file, "sampler", &sampled->sampler);
  psc_io_hash(file, "posterior_fingerprint", &sampled->posterior);
  psc_io_hash(file, "problem_fingerprint", &sampled->problem);
  psc_io_flag(file, "fixed_field", &sampled->fixed_field);
  if (!file->writing) sampled->aquifer = psc_aquifer_names[PSC_CONFINED];
  if (file->writing || psc_io_has_attribute(file, "aquifer"))
    psc_io_text(file, "aquifer", &sampled->aquifer);

  if (file->writing)
    write_list(file, sampled);
  else
    read_list(file, sampled);
  transfer_extents(file, sampled);
  transfer_design(file, sampled);
  for (size_t u = 0; u < PSC_UNKNOWNS; u++)
    if (psc_has_series(sampled, u)) transfer_expected(file, u, &sampled->expected[u]);
  psc_file_require(file, is_complete(sampled), "its list of variables");
}
