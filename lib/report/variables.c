/* Any netCDF file: a table of its variables, maps of those on (y, x), and curves of the others. */
#include "figure.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>

enum { MOST_RANK = 6, MOST_MAPS = 12, MOST_SLICES = 6, MOST_CURVES = 6, MOST_POINTS = 5000 };

typedef struct {
  int id, rank;
  char name[NC_MAX_NAME + 1], dimensions[MOST_RANK][NC_MAX_NAME + 1];
  size_t lengths[MOST_RANK], size;
  bool numeric;
} variable;

static psc_status describe(psc_file *file, int id, variable *v) {
  int dimensions[MOST_RANK];
  nc_type type;
  *v = (variable){.id = id, .size = 1};
  if (!psc_file_check(file, nc_inq_var(file->root, id, v->name, &type, &v->rank, NULL, NULL),
                      "a variable"))
    return file->status;
  if (v->rank > MOST_RANK) v->rank = 0;
  if (v->rank > 0) psc_file_check(file, nc_inq_vardimid(file->root, id, dimensions), v->name);
  for (int k = 0; k < v->rank && file->status == PSC_OK; k++) {
    psc_file_check(file, nc_inq_dim(file->root, dimensions[k], v->dimensions[k], &v->lengths[k]),
                   v->name);
    v->size *= v->lengths[k];
  }
  v->numeric = type != NC_CHAR && type < NC_STRING && v->rank > 0 && v->size > 0;
  return file->status;
}

static bool is_along(const char *dimension, char letter) {
  const size_t length = strlen(dimension);
  return (dimension[0] == letter && (length == 1 || dimension[1] == '_')) ||
         (length > 2 && dimension[length - 1] == letter && dimension[length - 2] == '_');
}

static bool is_map(const variable *v) {
  return v->numeric && v->rank >= 2 && is_along(v->dimensions[v->rank - 2], 'y') &&
         is_along(v->dimensions[v->rank - 1], 'x') && strcmp(v->name, "area") != 0 &&
         psc_max(v->lengths[v->rank - 2], v->lengths[v->rank - 1]) <= PSC_MAX_SIDE;
}

/* Coordinates and the bounds of cells say nothing by themselves. */
static bool is_curve(const variable *v) {
  return v->numeric && !is_map(v) && v->lengths[v->rank - 1] > 2 && strcmp(v->name, "area") != 0 &&
         strcmp(v->name, v->dimensions[0]) != 0;
}

static void put_table(psc_report *report, psc_file *file, const variable *all, size_t count) {
  FILE *page = report->page;
  fputs("<table><thead><tr><th>Variable</th><th>Shape</th><th>Meaning</th></tr></thead>\n", page);
  for (const variable *v = all; v < all + count; v++) {
    const char *meaning = psc_file_text(file, v->id, "long_name");
    fputs("<tr>", page);
    psc_put_cell(page, v->name);
    fputs("<td>", page);
    for (int k = 0; k < v->rank; k++) {
      psc_put_html(page, v->dimensions[k]);
      fprintf(page, " %zu%s", v->lengths[k], k + 1 < v->rank ? ", " : "");
    }
    fputs("</td>", page);
    psc_put_cell(page, meaning ? meaning : "");
    fputs("</tr>\n", page);
  }
  fputs("</table>\n", page);
}

/* Slice number `slice` of those that span the last `rank` dimensions, and its title. */
static psc_status read_slice(psc_file *file, const variable *v, int rank, size_t slice,
                             double **values, psc_text *title) {
  size_t start[MOST_RANK] = {0}, count[MOST_RANK], size = 1;
  for (int k = v->rank - 1; k >= 0; k--) {
    const bool spanned = k >= v->rank - rank;
    count[k] = !spanned ? 1 : rank == 1 ? psc_min(v->lengths[k], MOST_POINTS) : v->lengths[k];
    size *= count[k];
    if (!spanned) start[k] = slice % v->lengths[k];
    if (!spanned) slice /= v->lengths[k];
  }
  PSC_TRY(psc_append(title, "%s", v->name));
  for (int k = 0; k < v->rank - rank; k++)
    if (v->lengths[k] > 1) PSC_TRY(psc_append(title, ", %s[%zu]", v->dimensions[k], start[k]));

  double fill = NC_FILL_DOUBLE;
  size_t fills = 0;
  if (nc_inq_attlen(file->root, v->id, "_FillValue", &fills) == NC_NOERR && fills == 1)
    nc_get_att_double(file->root, v->id, "_FillValue", &fill);
  PSC_NEW(title->scope, *values, size);
  psc_file_check(file, nc_get_vara_double(file->root, v->id, start, count, *values), v->name);
  for (size_t k = 0; k < size; k++)
    if ((*values)[k] == fill || !isfinite((*values)[k])) (*values)[k] = NAN;
  return file->status;
}

/* Along the dimension before y. Any before that is taken at its middle. */
static size_t slices_of(const variable *v) {
  return v->rank > 2 ? v->lengths[v->rank - 3] : 1;
}

/* The edges of cells that are centred on a dimension's coordinates, if those rise evenly. */
static bool find_extent(psc_scope *scope, const psc_file *file, const variable *v, int dimension,
                        psc_range *extent) {
  const size_t count = v->lengths[dimension];
  variable along;
  int id;
  psc_file probe = *file;
  double *at = psc_alloc(scope, count, sizeof *at);
  if (!at || count < 2 || nc_inq_varid(file->root, v->dimensions[dimension], &id) != NC_NOERR ||
      describe(&probe, id, &along) != PSC_OK || along.rank != 1 || along.size != count ||
      nc_get_var_double(file->root, id, at) != NC_NOERR)
    return false;
  const double step = (at[count - 1] - at[0]) / (double)(count - 1);
  for (size_t k = 0; k < count; k++)
    if (!(fabs(at[k] - at[0] - (double)k * step) < step / 100)) return false;
  *extent = (psc_range){at[0] - step / 2, at[count - 1] + step / 2};
  return true;
}

static psc_status plot_maps(psc_figure *figure, psc_file *file, const variable *v, size_t count) {
  static const char *const AXES[] = {"index along x", "index along y"};
  psc_view *view;
  PSC_NEW(figure->scope, view, 1);
  const size_t nx = v->lengths[v->rank - 1], ny = v->lengths[v->rank - 2];
  psc_range x, y;
  if (find_extent(figure->scope, file, v, v->rank - 1, &x) &&
      find_extent(figure->scope, file, v, v->rank - 2, &y))
    PSC_TRY(psc_view_of_grid(figure->scope, nx, ny, x, y, view));
  else
    PSC_TRY(psc_view_of_array(figure->scope, nx, ny, AXES, view));
  figure->view = view;
  const size_t slices = slices_of(v), first = v->size / (nx * ny * slices) / 2 * slices;
  for (size_t k = 0; k < count; k++) {
    psc_text title = {.scope = figure->scope};
    psc_colours colours = {v->name, .low = INFINITY, .high = -INFINITY};
    double *values;
    PSC_TRY(
        read_slice(file, v, 2, first + (slices - 1) * k / psc_max(count - 1, 1), &values, &title));
    psc_colours_cover(view, values, &colours);
    psc_plot_map(figure, title.text, values, colours);
  }
  return PSC_OK;
}

static psc_status show_maps(psc_report *report, psc_file *file, const variable *all, size_t count) {
  const variable *chosen[MOST_MAPS];
  size_t maps = 0, panels = 0;
  for (const variable *v = all; v < all + count && maps < MOST_MAPS; v++)
    if (is_map(v)) chosen[maps++] = v;
  if (maps == 0) return PSC_OK;
  const size_t each = psc_min(MOST_MAPS / maps, MOST_SLICES);
  for (size_t k = 0; k < maps; k++) panels += psc_min(slices_of(chosen[k]), each);

  psc_figure figure;
  PSC_TRY(psc_figure_start(report, "arrays", panels, 3, 1.1, &figure));
  for (size_t k = 0; k < maps; k++)
    PSC_TRY(plot_maps(&figure, file, chosen[k], psc_min(slices_of(chosen[k]), each)));
  return psc_figure_finish(
      &figure, "Arrays on the mesh",
      "As they are stored. Of many slices, a few are drawn, with their indices.");
}

static psc_status show_curves(psc_report *report, psc_file *file, const variable *all,
                              size_t count) {
  const variable *chosen[MOST_CURVES];
  size_t curves = 0;
  for (const variable *v = all + count; v-- > all && curves < MOST_CURVES;)
    if (is_curve(v)) chosen[curves++] = v;
  if (curves == 0) return PSC_OK;

  psc_figure figure;
  double *indices;
  PSC_TRY(psc_figure_start(report, "values", curves, 3, 0.75, &figure));
  PSC_NEW(figure.scope, indices, MOST_POINTS);
  for (size_t k = 0; k < MOST_POINTS; k++) indices[k] = (double)k;
  while (curves-- > 0) {
    const variable *v = chosen[curves];
    psc_text title = {.scope = figure.scope};
    double *values;
    PSC_TRY(read_slice(file, v, 1, 0, &values, &title));
    psc_panel(&figure, PSC_WHOLE_X, v->dimensions[v->rank - 1], "", "%s", title.text);
    psc_plot(&figure,
             (psc_curve){PSC_DOTS, ".value", 0, psc_min(v->lengths[v->rank - 1], MOST_POINTS),
                         indices, values, NULL, NULL});
  }
  return psc_figure_finish(&figure, "Other values",
                           "The last six variables, each along its last dimension, up to 5,000 "
                           "values.");
}

psc_status psc_show_variables(psc_report *report, psc_file *file) {
  int count = 0;
  variable *all;
  if (!psc_file_check(file, nc_inq_nvars(file->root, &count), "the variables")) return file->status;
  PSC_NEW(report->scope, all, (size_t)count);
  for (int id = 0; id < count; id++) PSC_TRY(describe(file, id, &all[id]));
  put_table(report, file, all, (size_t)count);
  PSC_TRY(show_maps(report, file, all, (size_t)count));
  return show_curves(report, file, all, (size_t)count);
}
