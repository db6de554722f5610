/* The files of a forecast: all of it as netCDF, and its readings, limits and depletion as tables.
 */
#include <permscope/forecast.h>

static void transfer_site(psc_file *file, psc_problem *site) {
  psc_readings *readings = &site->readings;
  psc_io_flag(file, "steady", &site->steady);
  psc_io_dimension(file, "point", &site->point_count, PSC_MAX_READINGS);
  psc_io_doubles(file, "point_x", "point", &site->x, "x of a point or well");
  psc_io_doubles(file, "point_y", "point", &site->y, "y of a point or well");
  psc_io_dimension(file, "test", &site->test_count, PSC_MAX_READINGS);
  psc_io_names(file, "test_name", "test", &site->test_names, "name of a scenario");
  if (site->test_count > 0)
    psc_io_names(file, "well_name", "point", &site->well_names, "name of a well");

  psc_io_dimension(file, "obs", &readings->count, PSC_MAX_READINGS);
  psc_io_indices(file, "obs_point", "obs", &readings->point, site->point_count,
                 "index of the point");
  psc_io_indices(file, "obs_test", "obs", &readings->test, psc_max(site->test_count, 1),
                 "index of the scenario");
  psc_io_doubles(file, "obs_time", "obs", &readings->time, "time of the reading");
  psc_file_require(file, readings->count > 0, "it has no readings");
}

static void transfer_limits(psc_file *file, psc_forecast *forecast) {
  psc_bounds *bounds = &forecast->bounds;
  psc_io_indices(file, "has_limit", "obs", &bounds->given[PSC_LIMIT], 2, "1 if it has a limit");
  psc_io_doubles(file, "limit", "obs", &bounds->value[PSC_LIMIT], "the most that it may be");
  psc_io_indices(file, "has_target", "obs", &bounds->given[PSC_TARGET], 2, "1 if it has a target");
  psc_io_doubles(file, "target", "obs", &bounds->value[PSC_TARGET], "the least that it must be");
  psc_io_doubles(file, "probability", "obs", &forecast->failing,
                 "probability of passing the limit or missing the target");
  psc_io_number(file, "confidence", &forecast->confidence);
  psc_io_doubles(file, "largest_factor", "test", &forecast->largest.factor,
                 "largest factor on the rates that keeps the limits; 0 if none binds");
  psc_io_doubles(file, "largest_rate", "test", &forecast->largest.rate,
                 "the highest rate, times that factor");
}

static void transfer_rates(psc_file *file, psc_rate_bound *least, psc_rate_bound *largest) {
  static const char REACHED[] = "the rate at which the bounds are just reached; 0 if there is none";
  if (!file->writing && !psc_io_has(file, "least_factor")) return;
  psc_io_doubles(file, "least_factor", "test", &least->factor,
                 "least factor on the rates that meets the targets; 0 if none binds");
  psc_io_doubles(file, "least_rate", "test", &least->rate, "the highest rate, times that factor");
  psc_io_doubles(file, "least_rate_median", "test", &least->median, REACHED);
  psc_io_doubles(file, "least_rate_lower", "test", &least->lower, "2.5 % quantile of that");
  psc_io_doubles(file, "least_rate_upper", "test", &least->upper, "97.5 % quantile of that");
  psc_io_doubles(file, "largest_rate_median", "test", &largest->median, REACHED);
  psc_io_doubles(file, "largest_rate_lower", "test", &largest->lower, "2.5 % quantile of that");
  psc_io_doubles(file, "largest_rate_upper", "test", &largest->upper, "97.5 % quantile of that");
}

static void transfer_depletion(psc_file *file, size_t tests, psc_depletion *rows) {
  psc_io_dimension(file, "depletion", &rows->count, PSC_MAX_READINGS);
  if (rows->count == 0) return;
  psc_io_indices(file, "depletion_test", "depletion", &rows->test, tests, "index of the scenario");
  psc_io_indices(file, "depletion_river", "depletion", &rows->river, rows->count,
                 "number of the river, from 1; 0 for all together");
  psc_io_doubles(file, "depletion_time", "depletion", &rows->time, "time since the start, in s");
  psc_io_doubles(file, "depletion_pumped", "depletion", &rows->pumped,
                 "sum of the wells' rates, in m3/s");
  psc_io_doubles(file, "depletion_mean", "depletion", &rows->mean,
                 "mean of the flow taken from the river, in m3/s");
  psc_io_doubles(file, "depletion_lower", "depletion", &rows->lower, "2.5 % quantile of that flow");
  psc_io_doubles(file, "depletion_upper", "depletion", &rows->upper,
                 "97.5 % quantile of that flow");
}

static void transfer_maps(psc_file *file, size_t tests, psc_forecast_maps *maps) {
  psc_io_dimension(file, "map", &maps->count, tests);
  if (maps->count == 0) return;
  psc_io_mesh(file, &maps->grid);
  psc_io_indices(file, "map_test", "map", &maps->test, tests, "index of the scenario");
  psc_io_doubles(file, "map_time", "map", &maps->time, "time of the map");
  psc_io_doubles(file, "map_mean", "map y x", &maps->layers[PSC_MAP_MEAN], "mean of the forecast");
  psc_io_doubles(file, "map_upper", "map y x", &maps->layers[PSC_MAP_UPPER],
                 "97.5 % quantile of the forecast");

  if (!file->writing) maps->limited = psc_io_has(file, "map_probability");
  if (!maps->limited) return;
  psc_io_number(file, "map_limit", &maps->limit);
  psc_io_doubles(file, "map_probability", "map y x", &maps->layers[PSC_MAP_PASSING],
                 "probability of passing map_limit");
}

static void transfer(psc_file *file, psc_forecast *forecast) {
  psc_io_text(file, "findings", &forecast->text);
  psc_io_text(file, "warnings", &forecast->warnings);
  psc_io_hash(file, "posterior_fingerprint", &forecast->posterior);
  psc_io_hash(file, "draws_fingerprint", &forecast->ensemble);
  transfer_site(file, &forecast->site);

  psc_io_counter(file, "draw", &forecast->draws, PSC_MOST_DRAWS);
  psc_file_require(file, forecast->draws >= PSC_FEWEST_DRAWS, "its draws");
  psc_io_doubles(file, "predicted", "draw obs", &forecast->values, "drawdown or head");
  psc_io_doubles(file, "predicted_mean", "obs", &forecast->mean, "mean of the forecast");
  psc_io_doubles(file, "predicted_lower", "obs", &forecast->lower,
                 "2.5 % quantile of the forecast");
  psc_io_doubles(file, "predicted_upper", "obs", &forecast->upper,
                 "97.5 % quantile of the forecast");
  transfer_limits(file, forecast);
  transfer_rates(file, &forecast->least, &forecast->largest);
  transfer_depletion(file, forecast->site.test_count, &forecast->depletion);
  transfer_maps(file, psc_max(forecast->site.test_count, 1), &forecast->maps);
}

psc_status psc_forecast_write(psc_job *job, const char *path, psc_forecast *forecast) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "forecast", &file));
  transfer(file, forecast);
  return psc_file_commit(file);
}

psc_status psc_forecast_read(psc_job *job, const char *path, psc_forecast *forecast) {
  psc_file *file;
  *forecast = (psc_forecast){0};
  PSC_TRY(psc_file_open(job, path, "forecast", &file));
  transfer(file, forecast);
  return psc_file_close(file);
}

static psc_status start_table(psc_scope *scope, const char *path, const psc_problem *site,
                              const char *columns, psc_text_file **file) {
  PSC_TRY(psc_text_file_create(scope, path, file));
  fprintf((*file)->stream, "%s,time,%s\n", site->test_count > 0 ? "test,well" : "x,y", columns);
  return PSC_OK;
}

static void start_row(FILE *out, const psc_problem *site, size_t reading) {
  const size_t point = site->readings.point[reading];
  if (site->test_count > 0) {
    psc_put_csv_text(out, site->test_names[site->readings.test[reading]]);
    fputc(',', out);
    psc_put_csv_text(out, site->well_names[point]);
  } else {
    fprintf(out, "%.12g,%.12g", site->x[point], site->y[point]);
  }
  fprintf(out, ",%.12g", site->readings.time[reading]);
}

static void put_cell(FILE *out, bool filled, double value) {
  fputc(',', out);
  if (filled) fprintf(out, "%.7g", value);
}

psc_status psc_forecast_write_csv(psc_scope *scope, const char *path,
                                  const psc_forecast *forecast) {
  psc_text_file *file;
  PSC_TRY(start_table(scope, path, &forecast->site, "mean,lower,upper", &file));
  for (size_t r = 0; r < forecast->site.readings.count; r++) {
    start_row(file->stream, &forecast->site, r);
    fprintf(file->stream, ",%.7g,%.7g,%.7g\n", forecast->mean[r], forecast->lower[r],
            forecast->upper[r]);
  }
  return psc_text_file_commit(file);
}

static void put_rates(FILE *out, const psc_forecast *forecast, size_t test) {
  const psc_rate_bound *least = &forecast->least, *largest = &forecast->largest;
  const double *columns[] = {largest->factor, largest->rate,  least->factor,  least->rate,
                             largest->median, largest->lower, largest->upper, least->median,
                             least->lower,    least->upper};
  for (size_t c = 0; c < PSC_COUNT(columns); c++) {
    const double value = forecast->site.test_count > 0 ? columns[c][test] : 0;
    put_cell(out, value != 0, value);
  }
}

psc_status psc_limits_write_csv(psc_scope *scope, const char *path, const psc_forecast *forecast) {
  const psc_problem *site = &forecast->site;
  psc_text_file *file;
  PSC_TRY(start_table(scope, path, site,
                      "limit,target,probability,largest_factor,largest_rate,least_factor,"
                      "least_rate,largest_rate_median,largest_rate_lower,largest_rate_upper,"
                      "least_rate_median,least_rate_lower,least_rate_upper",
                      &file));
  for (size_t r = 0; r < site->readings.count; r++) {
    if (!psc_is_bounded(&forecast->bounds, r)) continue;
    start_row(file->stream, site, r);
    for (size_t b = 0; b < PSC_BOUNDS; b++)
      put_cell(file->stream, forecast->bounds.given[b][r], forecast->bounds.value[b][r]);
    put_cell(file->stream, true, forecast->failing[r]);
    put_rates(file->stream, forecast, site->readings.test[r]);
    fputc('\n', file->stream);
  }
  return psc_text_file_commit(file);
}

psc_status psc_depletion_write_csv(psc_scope *scope, const char *path,
                                   const psc_forecast *forecast) {
  const psc_depletion *rows = &forecast->depletion;
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fputs("test,river,time,mean,lower,upper,pumped\n", file->stream);
  for (size_t k = 0; k < rows->count; k++) {
    psc_put_csv_text(file->stream, forecast->site.test_names[rows->test[k]]);
    if (rows->river[k] > 0)
      fprintf(file->stream, ",%zu", rows->river[k]);
    else
      fputs(",all", file->stream);
    fprintf(file->stream, ",%.12g,%.7g,%.7g,%.7g,%.7g\n", rows->time[k], rows->mean[k],
            rows->lower[k], rows->upper[k], rows->pumped[k]);
  }
  return psc_text_file_commit(file);
}
