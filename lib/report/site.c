/* The site from above, with any boundary that the study inferred; and its layers from the side. */
#include "figure.h"

#include <math.h>

enum { BOUNDARY_DRAWS = 60, FEW_SCREENS = 4, MOST_SCREENS = 24 };

typedef struct {
  const psc_problem *problem;
  bool *used, *pumped;  /* by well */
  psc_vertex origin;    /* the first pumped well */
  psc_vertex centre;    /* of the wells */
  double reach;         /* from there, along either axis */
  psc_unknown boundary; /* its distance; PSC_UNKNOWNS if there is none */
} site;

static psc_status survey(const psc_report *report, const psc_problem *problem, site *s) {
  const size_t first = problem->pumping.count > 0 ? problem->pumping.well[0] : 0;
  *s = (site){problem, .origin = {problem->x[first], problem->y[first]}, .boundary = PSC_UNKNOWNS};
  PSC_TRY(psc_points_used(report->scope, problem, &s->used));
  PSC_NEW(report->scope, s->pumped, problem->point_count);
  for (size_t p = 0; p < problem->pumping.count; p++) s->pumped[problem->pumping.well[p]] = true;

  psc_vertex low = s->origin, high = s->origin;
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!s->used[w]) continue;
    low = (psc_vertex){fmin(low.x, problem->x[w]), fmin(low.y, problem->y[w])};
    high = (psc_vertex){fmax(high.x, problem->x[w]), fmax(high.y, problem->y[w])};
  }
  s->centre = (psc_vertex){(low.x + high.x) / 2, (low.y + high.y) / 2};
  s->reach = fmax(0.7 * fmax(high.x - low.x, high.y - low.y), 5);

  const psc_report_spec *spec = report->spec;
  if (!spec->chains || problem != spec->problem) return PSC_OK;
  if (psc_summary_has(spec->summary, PSC_LOG_BARRIER_DISTANCE))
    s->boundary = PSC_LOG_BARRIER_DISTANCE;
  if (psc_summary_has(spec->summary, PSC_LOG_RIVER_DISTANCE)) s->boundary = PSC_LOG_RIVER_DISTANCE;
  return PSC_OK;
}

/* From the wells' centre to the nearest side of some lines; 0 if there are none. */
static double distance_to(const site *s, const psc_lines *lines, bool ring) {
  double least = INFINITY;
  for (size_t v = 0; v < lines->count; v++) {
    const size_t next = (v + 1) % lines->count;
    if (!ring && (next == 0 || lines->line[next] != lines->line[v])) continue;
    const psc_vertex nearest =
        psc_nearest_on_segment(psc_vertex_at(lines, v), psc_vertex_at(lines, next), s->centre);
    least = fmin(least, hypot(nearest.x - s->centre.x, nearest.y - s->centre.y));
  }
  return isfinite(least) ? least : 0;
}

static double wider_reach(const psc_report *report, const site *s) {
  const double mapped =
      fmax(distance_to(s, &s->problem->rivers, false), distance_to(s, &s->problem->outline, true));
  if (s->boundary == PSC_UNKNOWNS) return 1.5 * mapped;
  return 1.5 * fmax(mapped, exp(*psc_summary_of(report->spec->summary, s->boundary, PSC_MEDIAN)));
}

static psc_status plot_boundary(psc_figure *figure, const site *s, double reach) {
  const psc_chain_set *set = figure->report->spec->chains;
  double *distances, *directions, x[3 * BOUNDARY_DRAWS], y[3 * BOUNDARY_DRAWS];
  PSC_NEW(figure->scope, distances, set->total);
  PSC_NEW(figure->scope, directions, set->total);
  PSC_TRY(psc_chain_set_read(set, s->boundary, 0, 1, distances));
  if (psc_has_series(set->sampled, PSC_BOUNDARY_DIRECTION))
    PSC_TRY(psc_chain_set_read(set, PSC_BOUNDARY_DIRECTION, 0, 1, directions));

  size_t count = 0;
  for (size_t d = 0; d < set->total; d += 1 + set->total / BOUNDARY_DRAWS) {
    if (!psc_has_value(s->boundary, distances + d)) continue;
    const double away = exp(distances[d]), east = cos(directions[d]), north = sin(directions[d]);
    for (size_t k = 0; k < 3; k++, count++) {
      const double along = (double[]){-3, 3, NAN}[k] * reach;
      x[count] = s->origin.x + away * east - along * north;
      y[count] = s->origin.y + away * north + along * east;
    }
  }
  const bool barrier = s->boundary == PSC_LOG_BARRIER_DISTANCE;
  psc_plot(figure, (psc_curve){PSC_FAINT_LINE, barrier ? "inferred barrier" : "inferred river",
                               barrier ? PSC_PINK : PSC_BLUE, count, x, y, NULL, NULL});
  return PSC_OK;
}

static psc_status plot_scale_bar(psc_figure *figure, psc_vertex centre, double reach) {
  const psc_shown_unit unit = figure->report->units.length;
  const double shown = psc_round_below(0.7 * reach / unit.size), tip = 0.02 * reach;
  const double left = centre.x - 0.9 * reach, right = left + shown * unit.size,
               level = centre.y - 0.92 * reach;
  const char *text = psc_format(figure->scope, "%.10g %s", shown, unit.name);
  PSC_NEED(text);
  psc_plot(figure,
           (psc_curve){PSC_LINE, ".scale bar", PSC_BLACK, 4, (double[]){left, left, right, right},
                       (double[]){level + 2 * tip, level, level, level + 2 * tip}, NULL, NULL});
  psc_panel_note(figure, right, level + tip, text);
  return PSC_OK;
}

static psc_status plot_wells(psc_figure *figure, const site *s, bool pumped, bool named) {
  const psc_problem *problem = s->problem;
  double *x, *y;
  size_t count = 0;
  PSC_NEW(figure->scope, x, problem->point_count);
  PSC_NEW(figure->scope, y, problem->point_count);
  for (size_t w = 0; w < problem->point_count; w++) {
    if (!s->used[w] || s->pumped[w] != pumped) continue;
    x[count] = problem->x[w];
    y[count++] = problem->y[w];
    if (named) psc_panel_name(figure, problem->x[w], problem->y[w], problem->well_names[w]);
  }
  psc_plot(figure, (psc_curve){pumped ? PSC_PUMP_MARKS : PSC_MARKS,
                               pumped ? "pumped well" : "observation well",
                               pumped ? PSC_RUST : PSC_BLUE, count, x, y, NULL, NULL});
  return PSC_OK;
}

static psc_status plot_plan(psc_figure *figure, const site *s, double reach, bool close) {
  const psc_shown_unit unit = figure->report->units.position;
  psc_panel(figure, PSC_TO_SCALE, "x", "y", close ? "The wells" : "Their surroundings");
  psc_panel_units(figure, unit, unit);
  psc_fix_range(&figure->panel.x, s->centre.x - reach, s->centre.x + reach);
  psc_fix_range(&figure->panel.y, s->centre.y - reach, s->centre.y + reach);
  if (s->boundary != PSC_UNKNOWNS) PSC_TRY(plot_boundary(figure, s, reach));
  psc_plot_borders(figure, s->problem);
  PSC_TRY(plot_scale_bar(figure, s->centre, reach));
  PSC_TRY(plot_wells(figure, s, true, close));
  return plot_wells(figure, s, false, close);
}

static psc_status show_plan(psc_report *report, const site *s) {
  const double wider = wider_reach(report, s);
  const bool twice = wider > 1.5 * s->reach;
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "site", twice ? 2 : 1, 2, 0.95, &figure));
  PSC_TRY(plot_plan(&figure, s, twice ? s->reach : fmax(s->reach, wider), true));
  if (twice) PSC_TRY(plot_plan(&figure, s, wider, false));
  return psc_figure_finish(
      &figure, "Site plan",
      s->boundary == PSC_UNKNOWNS
          ? "The wells that were pumped or read, to scale."
          : "The wells that were pumped or read, to scale. The boundary is inferred from the "
            "drawdowns, not mapped: each faint line is one place where it could be. Lines all "
            "round the wells mean that the readings show its distance but not its direction.");
}

static void plot_layers(psc_figure *figure, const psc_stack *stack, double left, double right) {
  static const size_t COLOURS[PSC_LAYER_KINDS] = {[PSC_AQUIFER_LAYER] = PSC_ORANGE,
                                                  [PSC_AQUITARD_LAYER] = PSC_GREY,
                                                  [PSC_UNCONFINED_LAYER] = PSC_SKY};
  for (size_t k = 0; k < stack->count; k++) {
    const size_t kind = stack->implied ? PSC_AQUIFER_LAYER : stack->kind[k];
    const double top[] = {stack->top[k], stack->top[k]},
                 bottom[] = {stack->bottom[k], stack->bottom[k]}, ends[] = {left, right};
    psc_plot(figure, (psc_curve){PSC_BAND, psc_layer_kind_names[kind], COLOURS[kind], 2, ends, NULL,
                                 top, bottom});
    psc_plot(figure, (psc_curve){PSC_THIN_LINE, ".base", PSC_GREY, 2, ends, bottom, NULL, NULL});
  }
}

static void plot_screen(psc_figure *figure, const site *s, size_t well, double place,
                        double above) {
  const psc_stack *stack = &s->problem->stack;
  const double x[] = {place, place}, top = stack->screen_top[well],
               bottom = stack->screen_bottom[well];
  const size_t colour = s->pumped[well] ? PSC_RUST : PSC_BLUE;
  psc_plot(figure, (psc_curve){PSC_THIN_LINE, ".casing", PSC_BLACK, 2, x, (double[]){above, top},
                               NULL, NULL});
  psc_plot(figure, (psc_curve){top < bottom ? PSC_THICK_LINE : PSC_MARKS,
                               top == bottom     ? "piezometer"
                               : s->pumped[well] ? "pumped screen"
                                                 : "observed screen",
                               colour, 2, x, (double[]){top, bottom}, NULL, NULL});
}

static psc_status show_section(psc_report *report, const site *s) {
  const psc_problem *problem = s->problem;
  const psc_stack *stack = &problem->stack;
  psc_sort_item *order;
  double *distances;
  size_t count = 0;
  PSC_NEW(report->scope, order, 2 * problem->point_count);
  PSC_NEW(report->scope, distances, problem->point_count);
  for (size_t w = 0; w < problem->point_count; w++) {
    distances[w] =
        s->used[w] ? hypot(problem->x[w] - s->origin.x, problem->y[w] - s->origin.y) : INFINITY;
    count += s->used[w];
  }
  psc_sort(problem->point_count, distances, order);
  count = psc_min(count, MOST_SCREENS);

  /* The ground's surface is left out if it would squeeze the layers. */
  const double bottom = stack->bottom[stack->count - 1],
               top = *stack->top > bottom / 2 ? *stack->top - (bottom - *stack->top) / 8
                                              : fmin(*stack->top, 0),
               wells = (double)count, right = wells + (stack->implied ? 0 : 0.3 * wells);
  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "layers", 1, 1, 0.6, &figure));
  psc_panel(&figure, PSC_DOWNWARD | PSC_BARE_X, "wells, by their distance from the pumped one",
            "depth", "Layers and screens");
  psc_panel_units(&figure, PSC_NO_UNIT, report->units.length);
  psc_fix_range(&figure.panel.x, -0.5, right);
  psc_fix_range(&figure.panel.y, top - (bottom - top) * (count > 8 ? 0.2 : 0.07), bottom);
  plot_layers(&figure, stack, -0.5, right);
  for (size_t k = 0; !stack->implied && k < stack->count; k++)
    psc_panel_note(&figure, wells - 0.4, (stack->top[k] + stack->bottom[k]) / 2, stack->names[k]);
  for (size_t k = 0; k < count; k++) {
    const size_t well = order[k].index;
    const psc_shown_unit unit = report->units.length;
    const char *name = problem->well_names[well];
    if (distances[well] > 0 && count <= FEW_SCREENS)
      PSC_NEED(name = psc_format(figure.scope, "%s, at %s %s", name,
                                 psc_significant(distances[well] / unit.size, 3).text, unit.name));
    plot_screen(&figure, s, well, (double)k, top);
    psc_panel_name(&figure, (double)k, top, name);
  }
  psc_figure_limit(&figure, count, MOST_SCREENS, "wells, the nearest,");
  return psc_figure_finish(&figure, "Section", "Depths are to scale, and distances are not.");
}

psc_status psc_show_site(psc_report *report, const psc_problem *problem) {
  site s;
  PSC_TRY(survey(report, problem, &s));
  PSC_TRY(show_plan(report, &s));
  return problem->stack.count > 0 ? show_section(report, &s) : PSC_OK;
}
