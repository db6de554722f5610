/* The wells, and heads.csv. Points in one aquifer are WEL's cells. Otherwise every well is one of
 * MAW's, since only one package can write that table. */
#include "export.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { NAME_SIZE = 41 };
/* MAW needs a casing, and joins a well's layers. These make both negligible in a piezometer. */
static const double NO_CASING = 1e-9, NO_FLOW = 1e-4;
/* Of ln(equivalent radius / radius) + skin, which must be positive. */
static const double LEAST_RESISTANCE = 0.05;

typedef struct {
  size_t index, cell;
  char name[NAME_SIZE];
  double *conductances; /* by layer */
} well;

typedef struct {
  psc_modflow *m;
  const psc_modflow_periods *periods;
  size_t count;
  well *wells;
} well_list;

/* MODFLOW splits at blanks and commas, and ignores letter case. */
static void name_well(const well_list *list, well *w) {
  enum { LONGEST = 32 };
  const char *own = list->m->problem->well_names[w->index];
  size_t length = strnlen(own, LONGEST);
  while (length > 0 && ((unsigned char)own[length] & 0xc0) == 0x80) length--;
  for (size_t k = 0; k < length; k++) {
    const bool formula = k == 0 && strchr("=+-@", own[k]);
    w->name[k] =
        (char)(formula || strchr(" ,'\"#!/", own[k]) || iscntrl((unsigned char)own[k]) ? '_'
                                                                                       : own[k]);
  }
  bool taken = length == 0 || strcasecmp(w->name, "time") == 0 || strcasecmp(w->name, "end") == 0;
  for (const well *other = list->wells; other < w; other++)
    taken |= strcasecmp(other->name, w->name) == 0;
  if (taken) snprintf(w->name + length, NAME_SIZE - length, "_%zu", w->index + 1);
  list->m->limits[PSC_MODFLOW_NAMES] |= strcmp(w->name, own) != 0;
}

/* A piezometer that is open at one depth lies between the middles of two sublayers. */
static double open_length(const psc_modflow *m, size_t index, size_t layer) {
  const psc_stack *stack = &m->problem->stack;
  const psc_modflow_layer *is = &m->layers[layer];
  if (is->store) return 0;
  if (stack->count == 0) return is->bottom - is->top;

  double top = stack->screen_top[index], bottom = stack->screen_bottom[index];
  const psc_modflow_layer *holder = m->layers + m->stores;
  while (holder + 1 < m->layers + m->layer_count && holder->bottom < (top + bottom) / 2) holder++;
  const double lacking = (holder->bottom - holder->top - (bottom - top)) / 2;
  if (lacking > 0 && !psc_is_pumped(m->problem, m->request.test, index)) {
    const double length =
        fmax(fmin(bottom + lacking, is->bottom) - fmax(top - lacking, is->top), 0);
    return is->name == holder->name
               ? length * fmax((bottom - top) / (holder->bottom - holder->top), NO_FLOW)
               : 0;
  }
  if (top == bottom) return is == holder ? is->bottom - is->top : 0;
  return fmax(fmin(bottom, is->bottom) - fmax(top, is->top), 0);
}

/* The head at this distance from the well is that of its cell (Peaceman, 1983). */
static double equivalent_radius(const psc_modflow *m, size_t cell) {
  const double stretch = psc_modflow_stretch(m), dx = m->grid.x.widths[cell % m->grid.x.n],
               dy = m->grid.y.widths[cell / m->grid.x.n];
  return 0.28 * sqrt(dx * dx / stretch + dy * dy * stretch) / (sqrt(stretch) + 1 / sqrt(stretch));
}

static double largest_rate(const psc_modflow *m, size_t index) {
  const psc_pumping *pumping = &m->problem->pumping;
  double largest = 0;
  for (size_t p = 0; p < pumping->count; p++)
    if (pumping->test[p] == m->request.test && pumping->well[p] == index)
      largest = fmax(largest, fabs(pumping->rate[p]));
  return largest;
}

static double casing_of(const psc_modflow *m, size_t index) {
  const double stated = exp(psc_modflow_value(m, PSC_LOG_CASING_RADIUS, index, -INFINITY));
  return psc_has_radius(m->problem, index) && stated > NO_CASING ? stated : NO_CASING;
}

/* By Thiem's equation from the cell to the well. A well loss is in series, as at the largest rate.
 */
static psc_status join_to_cell(psc_modflow *m, well *w) {
  const double radius = psc_modflow_radius(m, w->index);
  const bool pumped = psc_is_pumped(m->problem, m->request.test, w->index);
  const bool flows = pumped || casing_of(m, w->index) > NO_CASING;
  const double skin = fmax(psc_modflow_value(m, PSC_SKIN, w->index, 0), 0);
  double resistance = radius > 0 && flows ? log(equivalent_radius(m, w->cell) / radius) + skin : 1;
  m->limits[PSC_MODFLOW_SKIN] |= pumped && resistance < 0;
  resistance = flows ? fmax(resistance, LEAST_RESISTANCE) : 1 / NO_FLOW;

  PSC_NEW(m->scope, w->conductances, m->layer_count);
  for (size_t k = 0; k < m->layer_count; k++)
    w->conductances[k] = 2 * M_PI * psc_modflow_conductivity(m, k, w->cell) *
                         open_length(m, w->index, k) / resistance;

  const double loss = exp(psc_modflow_value(m, PSC_LOG_WELL_LOSS, w->index, -INFINITY)) *
                      (radius > 0 ? largest_rate(m, w->index) : 0);
  const double scale = 1 / (1 + loss * psc_sum(m->layer_count, w->conductances));
  m->limits[PSC_MODFLOW_WELL_LOSS] |= scale < 0.999;
  psc_scale(m->layer_count, scale, w->conductances);
  return PSC_OK;
}

static psc_status write_observations(const well_list *list, bool in_wells) {
  psc_modflow *m = list->m;
  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, in_wells ? NULL : "OBS6", "model.obs", &file));
  fputs("BEGIN OPTIONS\n  DIGITS 10\nEND OPTIONS\n\nBEGIN CONTINUOUS FILEOUT heads.csv\n",
        file->stream);
  for (size_t k = 0; k < list->count; k++) {
    fprintf(file->stream, "  %s head", list->wells[k].name);
    if (in_wells)
      fprintf(file->stream, " %zu", k + 1);
    else
      psc_modflow_put_cell(m, file->stream, m->stores, list->wells[k].cell);
    fputc('\n', file->stream);
  }
  fputs("END CONTINUOUS\n", file->stream);
  return psc_text_file_commit(file);
}

static void put_rates(const well_list *list, FILE *out, bool in_wells) {
  const psc_modflow *m = list->m;
  for (size_t period = 0; period < list->periods->count; period++) {
    fprintf(out, "\nBEGIN PERIOD %zu\n", period + 1);
    for (const well *w = list->wells; w < list->wells + list->count; w++) {
      if (!psc_is_pumped(m->problem, m->request.test, w->index)) continue;
      const double inflow = 0 - psc_modflow_rate(m, list->periods, w->index, period);
      if (in_wells) {
        fprintf(out, "  %td RATE %.12g\n", w - list->wells + 1, inflow);
      } else {
        psc_modflow_put_cell(m, out, m->stores, w->cell);
        fprintf(out, " %.12g\n", inflow);
      }
    }
    fputs("END PERIOD\n", out);
  }
}

static psc_status write_points(const well_list *list) {
  psc_text_file *file;
  PSC_TRY(psc_modflow_open(list->m, "WEL6", "model.wel", &file));
  fprintf(file->stream, "BEGIN DIMENSIONS\n  MAXBOUND %zu\nEND DIMENSIONS\n", list->count);
  put_rates(list, file->stream, false);
  return psc_text_file_commit(file);
}

/* A well's radius serves MAW only for the storage in it, and its bottom only to run dry. */
static psc_status write_bores(const well_list *list) {
  const double no_bottom = -1e6;
  psc_modflow *m = list->m;
  psc_text_file *file;
  PSC_TRY(psc_modflow_open(m, "MAW6", "model.maw", &file));
  FILE *out = file->stream;
  fprintf(out,
          "BEGIN OPTIONS\n  OBS6 FILEIN model.obs\nEND OPTIONS\n\n"
          "BEGIN DIMENSIONS\n  NMAWWELLS %zu\nEND DIMENSIONS\n\nBEGIN PACKAGEDATA\n",
          list->count);
  for (size_t k = 0; k < list->count; k++) {
    well *w = &list->wells[k];
    size_t open = 0;
    PSC_TRY(join_to_cell(m, w));
    for (size_t layer = 0; layer < m->layer_count; layer++) open += w->conductances[layer] > 0;
    fprintf(out, "  %zu %.10g %g 0.0 SPECIFIED %zu\n", k + 1, casing_of(m, w->index), no_bottom,
            open);
  }

  fputs("END PACKAGEDATA\n\nBEGIN CONNECTIONDATA\n", out);
  for (size_t k = 0; k < list->count; k++)
    for (size_t layer = 0, number = 0; layer < m->layer_count; layer++) {
      if (!(list->wells[k].conductances[layer] > 0)) continue;
      fprintf(out, "  %zu %zu", k + 1, ++number);
      psc_modflow_put_cell(m, out, layer, list->wells[k].cell);
      fprintf(out, " %.12g %.12g %.10g 0.0\n", 0 - m->layers[layer].top,
              0 - m->layers[layer].bottom, list->wells[k].conductances[layer]);
    }
  fputs("END CONNECTIONDATA\n", out);
  put_rates(list, out, true);
  return psc_text_file_commit(file);
}

psc_status psc_modflow_write_wells(psc_modflow *m, const psc_modflow_periods *periods) {
  const psc_problem *problem = m->problem;
  well_list list = {.m = m, .periods = periods};
  bool in_wells = problem->stack.count > 0;
  PSC_NEW(m->scope, list.wells, problem->point_count);
  for (size_t k = 0; k < problem->point_count; k++) {
    well *w = &list.wells[list.count];
    if (!psc_modflow_locate(m, problem->x[k], problem->y[k], &w->cell) || !m->active[w->cell])
      continue;
    w->index = k;
    name_well(&list, w);
    in_wells |= psc_has_radius(problem, k);
    list.count++;
  }
  PSC_TRY((in_wells ? write_bores : write_points)(&list));
  return write_observations(&list, in_wells);
}
