/* The wells' screens, and their places in the layers or in one unit of the given thickness. */
#include "depths.h"

#include <math.h>

bool psc_has_screen(const psc_survey_reader *reader, size_t well) {
  return reader->screen_top && !isnan(reader->screen_top[well]);
}

/* A screen that is told in some other way, as by its length, must not pass for a full one. */
static void note_unread_screens(const psc_survey_reader *reader, const psc_table *table) {
  for (size_t c = 0; c < table->width; c++) {
    if (!psc_mentions_screen(table->headings[c]) || psc_table_reads(table, c)) continue;
    reader->problem->stack.unplaced = true;
    psc_note(reader->job->scope,
             "warning: %s:%zu: the column '%s' is ignored, so every well is taken to be open to "
             "the whole aquifer; give the columns 'screen top' and 'screen bottom', as depths",
             table->source.path, table->header_line, table->headings[c]);
    return;
  }
}

psc_status psc_screens_take(psc_survey_reader *reader, const psc_table *table,
                            const psc_table_column columns[PSC_DEPTH_COLUMNS]) {
  psc_scope *scope = reader->job->scope;
  double *top, *bottom;
  bool headed = false;
  PSC_NEW(scope, top, table->rows);
  PSC_NEW(scope, bottom, table->rows);
  for (size_t c = 0; c < PSC_GROUND_ELEVATION; c++) headed |= columns[c].found;
  if (!headed) note_unread_screens(reader, table);

  for (size_t w = 0; headed && w < table->rows; w++) {
    const char *what = psc_format(scope, "the screen of well '%s'", reader->problem->well_names[w]);
    PSC_NEED(what);
    PSC_TRY(psc_depths_in(table, columns, w, what, &top[w], &bottom[w]));
    if (isnan(top[w])) continue;
    reader->screen_top = top;
    reader->screen_bottom = bottom;
  }
  return PSC_OK;
}

/* Rounding must not open a screen to a sliver of the next layer. */
static double snap_to_contact(const psc_stack *stack, double depth) {
  for (size_t k = 0; k < stack->count; k++)
    if (fabs(depth - stack->bottom[k]) <= PSC_SAME_DEPTH) return stack->bottom[k];
  return fabs(depth - stack->top[0]) <= PSC_SAME_DEPTH ? stack->top[0] : depth;
}

psc_status psc_screen_place(const psc_survey_reader *reader, size_t well, const psc_stack *stack,
                            double *top, double *bottom) {
  const char *path = reader->survey->wells, *name = reader->problem->well_names[well];
  const double first = stack->top[0], last = stack->bottom[stack->count - 1];
  const double given[] = {reader->screen_top[well], reader->screen_bottom[well]};
  const bool water_table = stack->kind[0] == PSC_UNCONFINED_LAYER;
  *top = snap_to_contact(stack, given[0]);
  *bottom = snap_to_contact(stack, given[1]);
  if (water_table && *bottom < first)
    return PSC_FAIL(reader->job->scope,
                    "%s:%zu: the screen of well '%s', from %g to %g m, is dry: the water table, "
                    "which is the top of the layers, is at %g m",
                    path, reader->well_lines[well], name, given[0], given[1], first);

  if (water_table) *top = fmax(*top, first);
  if (*top >= first && *bottom <= last) return PSC_OK;
  return PSC_FAIL(reader->job->scope,
                  "%s:%zu: the screen of well '%s', from %g to %g m, reaches outside the %s from "
                  "%g to %g m; both are depths below ground",
                  path, reader->well_lines[well], name, given[0], given[1],
                  stack->implied ? "aquifer, which lies" : "layers, which lie", first, last);
}

static bool draws(const psc_pumping *pumping, size_t p) {
  return pumping->rate[p] != 0 || (pumping->volume && pumping->volume[p] != 0);
}

psc_status psc_screens_check_pumped(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_stack *stack = &problem->stack;
  for (size_t p = 0; stack->count > 0 && p < problem->pumping.count; p++) {
    const size_t w = problem->pumping.well[p];
    if (draws(&problem->pumping, p) && stack->screen_top[w] == stack->screen_bottom[w])
      return PSC_FAIL(reader->job->scope,
                      "%s: well '%s' is pumped, but its screen has no length in the water; check "
                      "its top and bottom",
                      reader->survey->wells, problem->well_names[w]);
  }
  return PSC_OK;
}

static void note_line_sources(const psc_survey_reader *reader) {
  const psc_problem *problem = reader->problem;
  const psc_stack *stack = &problem->stack;
  for (size_t p = 0; p < problem->pumping.count; p++) {
    const size_t w = problem->pumping.well[p];
    const bool full = stack->screen_top[w] == stack->top[stack->pumped] &&
                      stack->screen_bottom[w] == stack->bottom[stack->pumped];
    if (full || !draws(&problem->pumping, p) || psc_has_radius(problem, w)) continue;
    psc_note(reader->job->scope,
             "%s:%zu: well '%s' is pumped through a partial screen but has no radius, so it is "
             "taken for a thin line; to fit its own level, give its radius%s",
             reader->survey->wells, reader->well_lines[w], problem->well_names[w],
             reader->survey->finite_wells ? "" : " and --finite-wells (FINITE_WELLS = yes)");
    return;
  }
}

/* Of those that the first test pumps, the first in the table of wells. */
static size_t first_pumped_well(const psc_pumping *pumping) {
  size_t first = 0;
  while (first + 1 < pumping->count && !draws(pumping, first)) first++;
  return pumping->well[first];
}

/* The layer in which a screen is longest, by Kh where all are known. Aquifers come first. */
static size_t layer_drawn_on(const psc_stack *stack, double top, double bottom) {
  double open[PSC_MOST_LAYERS];
  bool all_known = true, in_aquifer = false;
  for (size_t k = 0; k < stack->count; k++) {
    open[k] = fmax(fmin(bottom, stack->bottom[k]) - fmax(top, stack->top[k]), 0);
    all_known &= open[k] == 0 || stack->conductivity[k] > 0;
    in_aquifer |= open[k] > 0 && stack->kind[k] != PSC_AQUITARD_LAYER;
  }

  size_t most = 0;
  for (size_t k = 0; k < stack->count; k++) {
    if (all_known)
      open[k] *= stack->conductivity[k];
    else if (in_aquifer && stack->kind[k] == PSC_AQUITARD_LAYER)
      open[k] = 0;
    if (open[k] > open[most]) most = k;
  }
  return most;
}

/* Without a screen, only the layers' kinds can tell. */
static psc_status find_sole_aquifer(const psc_survey_reader *reader, size_t well,
                                    psc_stack *stack) {
  const char *path = reader->survey->wells, *name = reader->problem->well_names[well];
  size_t confined = 0;
  for (size_t k = 0; k < stack->count; k++)
    if (stack->kind[k] == PSC_AQUIFER_LAYER) {
      stack->pumped = k;
      confined++;
    }
  const bool water_table = stack->kind[0] == PSC_UNCONFINED_LAYER;
  if (confined > 1 || (confined == 0 && !water_table && stack->count > 1))
    return PSC_FAIL(reader->job->scope,
                    "%s:%zu: well '%s' is pumped, but nothing says from which layer of %s; give "
                    "its 'screen top' and 'screen bottom'",
                    path, reader->well_lines[well], name, reader->survey->layers);
  if (confined == 1 && water_table)
    psc_note(reader->job->scope,
             "warning: %s:%zu: well '%s' has no screen, so it is taken to draw on '%s' and not on "
             "'%s'; give its 'screen top' and 'screen bottom'",
             path, reader->well_lines[well], name, stack->names[stack->pumped], stack->names[0]);
  return PSC_OK;
}

static psc_status place_screens(const psc_survey_reader *reader, psc_stack *stack) {
  psc_problem *problem = reader->problem;
  PSC_NEW(reader->job->scope, stack->screen_top, problem->point_count);
  PSC_NEW(reader->job->scope, stack->screen_bottom, problem->point_count);
  for (size_t w = 0; w < problem->point_count; w++)
    if (psc_has_screen(reader, w))
      PSC_TRY(psc_screen_place(reader, w, stack, &stack->screen_top[w], &stack->screen_bottom[w]));

  const size_t first = first_pumped_well(&problem->pumping);
  if (psc_has_screen(reader, first))
    stack->pumped = layer_drawn_on(stack, stack->screen_top[first], stack->screen_bottom[first]);
  else
    PSC_TRY(find_sole_aquifer(reader, first, stack));
  for (size_t w = 0; w < problem->point_count; w++) {
    if (psc_has_screen(reader, w)) continue;
    stack->screen_top[w] = stack->top[stack->pumped];
    stack->screen_bottom[w] = stack->bottom[stack->pumped];
  }

  PSC_TRY(psc_screens_check_pumped(reader));
  note_line_sources(reader);
  problem->near_field = true;
  return PSC_OK;
}

/* Without layers the ground is one unit from depth 0, which the screens may or may not fit. */
static psc_status imply_unit(const psc_survey_reader *reader, psc_stack *stack) {
  const psc_problem *problem = reader->problem;
  const double thickness = problem->thickness;
  size_t partial = problem->point_count;
  bool inside = problem->dt == 0;
  for (size_t w = problem->point_count; w-- > 0;) {
    if (!psc_has_screen(reader, w)) continue;
    const double top = reader->screen_top[w], bottom = reader->screen_bottom[w];
    if (thickness == 0 || bottom - top < thickness - PSC_SAME_DEPTH) partial = w;
    inside &= top >= -PSC_SAME_DEPTH && bottom <= thickness + PSC_SAME_DEPTH;
  }
  if (partial == problem->point_count) return PSC_OK;

  if (thickness == 0 || !inside) {
    stack->unplaced = true;
    psc_note(reader->job->scope,
             "warning: %s:%zu: the screens are ignored, as %s; every well is taken to be open to "
             "the whole aquifer, and if one is not, T may be far off. Give --layers (LAYERS)%s",
             reader->survey->wells, reader->well_lines[partial],
             problem->dt > 0  ? "--dt knows no depth"
             : thickness == 0 ? "nothing says in what ground they lie"
                              : "they do not lie between the depth 0 and the aquifer's thickness",
             thickness == 0 ? ", or --thickness (THICKNESS) for one unit from the depth 0" : "");
    return PSC_OK;
  }

  PSC_TRY(psc_layers_new(reader->job->scope, 1, stack));
  stack->names[0] = "aquifer";
  stack->bottom[0] = thickness;
  stack->implied = true;
  return place_screens(reader, stack);
}

psc_status psc_stack_read(psc_survey_reader *reader) {
  psc_problem *problem = reader->problem;
  psc_stack *stack = &problem->stack;
  if (!reader->survey->layers) return imply_unit(reader, stack);
  if (problem->dt > 0)
    return PSC_MISUSE(reader->job->scope, "--layers and --dt exclude each other");

  const bool unread_screens = stack->unplaced;
  PSC_TRY(psc_layers_read(reader));
  stack->unplaced = unread_screens;
  PSC_TRY(place_screens(reader, stack));

  const double thickness = stack->bottom[stack->pumped] - stack->top[stack->pumped];
  if (problem->thickness > 0 && fabs(problem->thickness - thickness) > PSC_SAME_DEPTH)
    psc_note(reader->job->scope, "%s: the pumped layer's thickness of %g m replaces that of %g m",
             reader->survey->layers, thickness, problem->thickness);
  problem->thickness = thickness;
  return PSC_OK;
}
