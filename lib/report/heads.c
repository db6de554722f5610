/* Heads along lines and in time, from the fine model at a subset of the draws. */
#include "figure.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { MOST_DRAWS = 200, SAMPLES = 61 };

/* A panel follows a line at one time (varying y or x), or a point through time. */
enum { X, Y, TIME, COORDINATES };

typedef struct {
  size_t varying;
  double at[COORDINATES];
} path;

typedef struct {
  const psc_problem *problem;
  size_t count, draws;
  path *paths;
  psc_problem probe;
  double *heads; /* [reading][draw], then the truth's for each reading */
} survey;

static double coordinate(const psc_problem *problem, size_t reading, size_t which) {
  const size_t point = problem->readings.point[reading];
  return which == X   ? problem->x[point]
         : which == Y ? problem->y[point]
                      : problem->readings.time[reading];
}

/* The reading nearest the middle of all, in space and time. */
static path central_reading(const psc_problem *problem) {
  double mean[COORDINATES] = {0}, scale[COORDINATES] = {0}, nearest = INFINITY;
  const size_t count = problem->readings.count;
  path central = {0};
  for (size_t k = 0; k < count * COORDINATES; k++)
    mean[k % COORDINATES] += coordinate(problem, k / COORDINATES, k % COORDINATES) / (double)count;
  for (size_t k = 0; k < count * COORDINATES; k++)
    scale[k % COORDINATES] +=
        fabs(coordinate(problem, k / COORDINATES, k % COORDINATES) - mean[k % COORDINATES]);
  for (size_t r = 0; r < count; r++) {
    double distance = 0;
    for (size_t k = 0; k < COORDINATES; k++)
      distance += fabs(coordinate(problem, r, k) - mean[k]) / (scale[k] + 1e-300);
    for (size_t k = 0; k < COORDINATES && distance < nearest; k++)
      central.at[k] = coordinate(problem, r, k);
    nearest = fmin(nearest, distance);
  }
  return central;
}

static psc_status choose_paths(psc_scope *scope, const psc_report_spec *spec, survey *s) {
  const path central = central_reading(s->problem);
  PSC_NEW(scope, s->paths, spec->line_count + spec->point_count + 3);
  for (size_t k = 0; k < (spec->line_count ? spec->line_count : 2); k++) {
    path *line = &s->paths[s->count++];
    *line = central;
    line->varying = spec->line_count ? 1 - spec->lines[k].axis : 1 - k;
    if (spec->line_count == 0) continue;
    line->at[spec->lines[k].axis] = spec->lines[k].position;
    if (!isnan(spec->lines[k].time)) line->at[TIME] = spec->lines[k].time;
  }
  for (size_t k = 0; !s->problem->steady && k < psc_max(spec->point_count, 1); k++) {
    path *point = &s->paths[s->count++];
    *point = central;
    point->varying = TIME;
    if (spec->point_count) psc_copy(2, spec->points + 2 * k, point->at);
  }
  return PSC_OK;
}

static psc_status make_probe(psc_scope *scope, survey *s) {
  const psc_problem *problem = s->problem;
  const psc_axis *x = &problem->mesh.x, *y = &problem->mesh.y;
  const double last = psc_largest(problem->readings.count, problem->readings.time);
  const double first[] = {psc_core_low(x), psc_core_low(y), last / SAMPLES},
               end[] = {psc_core_high(x), psc_core_high(y), last};
  psc_problem *probe = &s->probe;
  *probe = *problem;
  probe->point_count = s->count * SAMPLES;
  PSC_NEW(scope, probe->x, probe->point_count);
  PSC_NEW(scope, probe->y, probe->point_count);
  PSC_TRY(psc_readings_new(scope, probe->point_count, &probe->readings));
  for (size_t r = 0; r < probe->point_count; r++) {
    path here = s->paths[r / SAMPLES];
    here.at[here.varying] = first[here.varying] + (end[here.varying] - first[here.varying]) *
                                                      (double)(r % SAMPLES) / (SAMPLES - 1);
    probe->x[r] = here.at[X];
    probe->y[r] = here.at[Y];
    probe->readings.point[r] = r;
    probe->readings.time[r] =
        problem->dt > 0 ? round(here.at[TIME] / problem->dt) * problem->dt : here.at[TIME];
  }
  return PSC_OK;
}

static psc_status predict(psc_scope *scope, const psc_report_spec *spec, survey *s) {
  const size_t readings = s->probe.readings.count;
  psc_experiment experiment;
  psc_batch *batch;
  s->draws = psc_min(MOST_DRAWS, spec->chains->total);
  PSC_TRY(psc_experiment_new(scope, &s->probe, &experiment));
  PSC_TRY(psc_batch_new(scope, &experiment, (psc_model_spec){.kind = PSC_FINE}, s->draws, &batch));
  PSC_NEW(scope, s->heads, readings * (s->draws + 1));
  if (spec->truth) {
    psc_copy(psc_mesh_cells(&s->probe.mesh), spec->truth, batch->log_kappa);
    PSC_TRY(psc_batch_run(scope, batch, 0, 1));
    psc_copy(readings, batch->predicted, s->heads + readings * s->draws);
  }
  for (size_t first = 0; first < s->draws; first += batch->size) {
    const size_t count = psc_min(batch->size, s->draws - first);
    PSC_TRY(psc_batch_load(batch, spec->chains, s->draws, first, count));
    PSC_TRY(psc_batch_run(scope, batch, first, count));
    for (size_t k = 0; k < count * readings; k++)
      s->heads[k % readings * s->draws + first + k / readings] = batch->predicted[k];
  }
  return PSC_OK;
}

static double interpolate(const psc_curve *curve, double x) {
  size_t k = 1;
  while (k + 1 < curve->count && curve->x[k] < x) k++;
  const double gap = curve->x[k] - curve->x[k - 1];
  return curve->y[k] + (gap > 0 ? (x - curve->x[k]) / gap * (curve->y[k] - curve->y[k - 1]) : 0);
}

/* The readings on a path, less `baseline` unless that is NULL. */
static psc_status plot_data(psc_figure *figure, const psc_problem *problem, const path *along,
                            const psc_curve *baseline) {
  const psc_readings *readings = &figure->report->spec->summary->sampled.readings;
  const double slack[] = {problem->mesh.x.widths[problem->mesh.x.n / 2] / 2,
                          problem->mesh.y.widths[problem->mesh.y.n / 2] / 2,
                          1e-6 * along->at[TIME]};
  double *x, *y;
  size_t count = 0;
  PSC_NEW(figure->scope, x, readings->count);
  PSC_NEW(figure->scope, y, readings->count);
  for (size_t r = 0; readings->observed && r < readings->count; r++) {
    bool on_path = true;
    for (size_t k = 0; k < COORDINATES; k++)
      on_path &= k == along->varying || fabs(coordinate(problem, r, k) - along->at[k]) <= slack[k];
    x[count] = coordinate(problem, r, along->varying);
    y[count] = readings->observed[r];
    if (on_path && baseline) y[count] -= interpolate(baseline, x[count]);
    count += on_path;
  }
  psc_plot(figure, (psc_curve){PSC_DOTS, "data", 1, count, x, y, NULL, NULL});
  return PSC_OK;
}

static void title_panel(psc_figure *figure, const survey *s, const path *along, bool centred) {
  const unsigned flags = centred ? PSC_NO_KEY : 0;
  const char *y_label = centred ? "head less its posterior mean" : "head";
  const char *const names[COORDINATES] = {"x", "y", "time"};
  const char *x_label = names[along->varying];
  const size_t fixed = along->varying == X ? Y : X;
  if (along->varying == TIME)
    psc_panel(figure, flags, x_label, y_label, "x = %.6g, y = %.6g", along->at[X], along->at[Y]);
  else if (s->problem->steady)
    psc_panel(figure, flags, x_label, y_label, "%s = %.6g", names[fixed], along->at[fixed]);
  else
    psc_panel(figure, flags, x_label, y_label, "%s = %.6g, t = %.6g", names[fixed],
              along->at[fixed], along->at[TIME]);
}

/* The sd of a reading's white error and its drift. */
static double typical_error(const psc_summary *summary) {
  const psc_readings *readings = &summary->sampled.readings;
  if (!readings->sigma) return 0;
  const double white =
      gsl_stats_mean(readings->sigma, 1, readings->count) * psc_noise_scale(summary);
  if (!psc_has_series(&summary->sampled, PSC_LOG_DRIFT_ERROR)) return white;
  return hypot(white, exp(*psc_summary_of(summary, PSC_LOG_DRIFT_ERROR, PSC_MEDIAN)));
}

/* The bands are thin beside the range of the heads, so `centred` shows them around the mean. */
static psc_status plot_path(psc_figure *figure, const survey *s, size_t index, bool centred) {
  const path *along = &s->paths[index];
  const double sigma = typical_error(figure->report->spec->summary);
  double x[SAMPLES], mean[SAMPLES], shown[6][SAMPLES];
  for (size_t k = 0; k < SAMPLES; k++) {
    const size_t r = index * SAMPLES + k;
    double *heads = s->heads + r * s->draws;
    gsl_sort(heads, 1, s->draws);
    x[k] = coordinate(&s->probe, r, along->varying);
    mean[k] = gsl_stats_mean(heads, 1, s->draws);
    const double reach = 1.96 * hypot(sigma, s->draws > 1 ? gsl_stats_sd(heads, 1, s->draws) : 0);
    const double values[] = {mean[k],
                             gsl_stats_quantile_from_sorted_data(heads, 1, s->draws, 0.025),
                             gsl_stats_quantile_from_sorted_data(heads, 1, s->draws, 0.975),
                             mean[k] - reach,
                             mean[k] + reach,
                             s->heads[s->probe.readings.count * s->draws + r]};
    for (size_t v = 0; v < 6; v++) shown[v][k] = values[v] - (centred ? mean[k] : 0);
  }

  title_panel(figure, s, along, centred);
  psc_plot(figure,
           (psc_curve){PSC_FAINT_BAND, "95 % prediction", 0, SAMPLES, x, NULL, shown[3], shown[4]});
  psc_plot(figure, (psc_curve){PSC_BAND, "95 % credible", 0, SAMPLES, x, NULL, shown[1], shown[2]});
  psc_plot(figure, (psc_curve){PSC_LINE, "mean", 0, SAMPLES, x, shown[0], NULL, NULL});
  if (figure->report->spec->truth)
    psc_plot(figure, (psc_curve){PSC_DASHES, "truth", PSC_BLACK, SAMPLES, x, shown[5], NULL, NULL});
  return plot_data(figure, s->problem, along,
                   centred ? &(psc_curve){.count = SAMPLES, .x = x, .y = mean} : NULL);
}

psc_status psc_show_heads(psc_report *report) {
  survey s = {.problem = report->spec->problem};
  psc_figure figure;
  PSC_TRY(choose_paths(report->scope, report->spec, &s));
  PSC_TRY(make_probe(report->scope, &s));
  PSC_TRY(predict(report->scope, report->spec, &s));
  PSC_TRY(psc_figure_start(report, "heads", 2 * s.count, 2, 0.58, &figure));
  for (size_t k = 0; k < 2 * s.count; k++) PSC_TRY(plot_path(&figure, &s, k / 2, k % 2));
  return psc_figure_finish(
      &figure, "Heads",
      "From the fine model at up to 200 of the draws. The prediction interval adds the "
      "measurement error. On the right the posterior mean is subtracted.");
}
