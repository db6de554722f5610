/* Synthetic truths. A cell belongs to a shape when its centre does. */
#include <permscope/grids.h>

#include <math.h>
#include <strings.h>

/* Each shape fills the square from -1 to 1, near enough. */
static bool in_disc(double u, double v) {
  return u * u + v * v <= 1 + 1e-12;
}

static bool in_rectangle(double u, double v) {
  return fmax(fabs(u), fabs(v)) <= 1 + 1e-12;
}

static bool in_heart(double u, double v) {
  const double x = 1.14 * u, y = 1.12 * v + 0.12;
  return pow(x * x + y * y - 1, 3) <= x * x * y * y * y;
}

static const struct {
  const char *name;
  bool (*contains)(double u, double v);
} SHAPES[] = {
    {"disc", in_disc}, {"ellipse", in_disc}, {"rectangle", in_rectangle}, {"heart", in_heart}};

enum { SHAPE, X, Y, RADIUS, VALUE, RADIUS_Y, ANGLE, COLUMNS };

static double number_or(const psc_table_column *column, size_t row, double otherwise) {
  return column->found && !isnan(column->numbers[row]) ? column->numbers[row] : otherwise;
}

psc_status psc_shapes_paint(psc_job *job, const char *path, const psc_mesh *mesh, double *field) {
  psc_table_column columns[COLUMNS] = {
      {.names = "shape", .quantity = PSC_NAME},
      psc_x_column(),
      psc_y_column(),
      {.names = "radius", .quantity = PSC_LENGTH},
      {.names = "value", .quantity = PSC_PLAIN},
      {.names = "radius_y", .quantity = PSC_LENGTH, .optional = true, .gaps = true},
      {.names = "angle", .quantity = PSC_PLAIN, .optional = true, .gaps = true}};
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  PSC_TRY(psc_table_read(job, path, &table));
  PSC_TRY(psc_table_place(&table, &columns[X], &(const char *){mesh->crs}));

  for (size_t row = 0; row < table.rows; row++) {
    size_t shape = 0;
    while (shape < PSC_COUNT(SHAPES) &&
           strcasecmp(SHAPES[shape].name, columns[SHAPE].texts[row]) != 0)
      shape++;
    if (shape == PSC_COUNT(SHAPES))
      return PSC_FAIL(job->scope,
                      "%s:%zu: unknown shape '%s'; use disc, ellipse, rectangle or heart", path,
                      table.lines[row], columns[SHAPE].texts[row]);
    const double rx = columns[RADIUS].numbers[row], ry = number_or(&columns[RADIUS_Y], row, rx);
    const double angle = number_or(&columns[ANGLE], row, 0) * M_PI / 180, c = cos(angle),
                 s = sin(angle);
    if (!(rx > 0 && ry > 0))
      return PSC_FAIL(job->scope, "%s:%zu: a radius must be positive", path, table.lines[row]);
    size_t painted = 0;
    for (size_t cell = 0; cell < psc_mesh_cells(mesh); cell++) {
      const double dx = mesh->x.centres[cell % mesh->x.n] - columns[X].numbers[row];
      const double dy = mesh->y.centres[cell / mesh->x.n] - columns[Y].numbers[row];
      if (!SHAPES[shape].contains((c * dx + s * dy) / rx, (c * dy - s * dx) / ry)) continue;
      field[cell] = columns[VALUE].numbers[row];
      painted++;
    }
    if (painted == 0)
      psc_note(job->scope, "%s:%zu: the shape holds no cell's centre", path, table.lines[row]);
  }
  return PSC_OK;
}
