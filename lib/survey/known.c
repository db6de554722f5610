#include <permscope/survey/known.h>
#include <permscope/tables/places.h>

#include <ctype.h>
#include <math.h>

/* Of ln T: a borehole's own test tells its cell to a factor of about 2. */
static const double USUAL_SIGMA = 0.35;
enum { X, Y, FACIES, TRANSMISSIVITY, LOG_KAPPA, SIGMA, COLUMNS };

static double entry(const psc_table *table, size_t column, size_t row) {
  return table->columns[column].found ? table->columns[column].numbers[row] : NAN;
}

static void add(psc_known *known, size_t cell, double value, double sigma) {
  known->cell[known->count] = cell;
  known->value[known->count] = value;
  known->sigma[known->count++] = sigma;
}

static psc_status add_facies(psc_scope *scope, size_t cell, double facies, psc_prior *prior) {
  psc_known *known = &prior->known;
  if (prior->facies == 0) return PSC_FAIL(scope, "gives a facies, but the prior has none");
  if (facies != floor(facies) || facies < 0 || facies >= (double)prior->facies)
    return PSC_FAIL(scope,
                    "there is no facies %g; they are numbered from 0 to %zu, in the prior's order",
                    facies, prior->facies - 1);

  for (size_t k = 0; k < known->count; k++)
    if (known->cell[k] == cell && known->sigma[k] == 0)
      return known->value[k] == facies
                 ? PSC_OK
                 : PSC_FAIL(scope,
                            "an earlier row puts facies %g in the same cell; use smaller cells",
                            known->value[k]);
  add(known, cell, facies, 0);
  return PSC_OK;
}

static psc_status add_value(psc_scope *scope, const psc_table *table, size_t row, size_t cell,
                            psc_known *known) {
  const double transmissivity = entry(table, TRANSMISSIVITY, row);
  const double logarithm = entry(table, LOG_KAPPA, row), sigma = entry(table, SIGMA, row);
  if (isnan(transmissivity) && isnan(logarithm)) return PSC_OK;
  if (!isnan(transmissivity) && !isnan(logarithm))
    return PSC_FAIL(scope, "gives both a transmissivity and log_kappa; keep one");
  if (transmissivity <= 0) return PSC_FAIL(scope, "the transmissivity must be positive");
  if (sigma < 1e-3)
    return PSC_FAIL(scope, "sigma is the sd of the natural logarithm, such as 0.1 for 10 %%, and "
                           "must be at least 0.001");

  add(known, cell, isnan(logarithm) ? log(transmissivity) : logarithm,
      isnan(sigma) ? USUAL_SIGMA : sigma);
  return PSC_OK;
}

static psc_status add_row(psc_scope *scope, const psc_table *table, size_t row, psc_prior *prior) {
  const psc_mesh *mesh = &prior->mesh;
  const double x = entry(table, X, row), y = entry(table, Y, row),
               facies = entry(table, FACIES, row);
  size_t i, j;
  double through;
  if (!psc_axis_locate(&mesh->x, x, &i, &through) || !psc_axis_locate(&mesh->y, y, &j, &through))
    return PSC_FAIL(scope, "(%.10g, %.10g) lies outside the mesh", x, y);

  if (isnan(facies) && isnan(entry(table, TRANSMISSIVITY, row)) &&
      isnan(entry(table, LOG_KAPPA, row)))
    return PSC_FAIL(scope, "gives no facies, transmissivity or log_kappa");
  if (!isnan(facies)) PSC_TRY(add_facies(scope, j * mesh->x.n + i, facies, prior));
  return add_value(scope, table, row, j * mesh->x.n + i, &prior->known);
}

/* Its other name, kappa, belongs to studies without units. */
static void note_bare_transmissivity(const psc_table *table) {
  const psc_table_column *column = &table->columns[TRANSMISSIVITY];
  if (column->found && !column->has_unit &&
      tolower((unsigned char)*table->headings[column->position]) == 't')
    psc_note(table->source.scope,
             "warning: %s:%zu: the transmissivity has no unit, and is taken in m2/s; end its "
             "heading in (m2/s) or (m2/d)",
             table->source.path, table->header_line);
}

psc_status psc_known_read(psc_job *job, const char *path, psc_prior *prior) {
  psc_scope *scope = job->scope;
  psc_table_column columns[COLUMNS] = {
      psc_x_column(),
      psc_y_column(),
      {.names = "facies", .quantity = PSC_PLAIN, .optional = true, .gaps = true},
      {.names = "transmissivity|t|kappa",
       .quantity = PSC_TRANSMISSIVITY,
       .optional = true,
       .gaps = true},
      {.names = "log_kappa|ln t", .quantity = PSC_PLAIN, .optional = true, .gaps = true},
      {.names = "sigma|sd", .quantity = PSC_PLAIN, .optional = true, .gaps = true}};
  psc_table table = {.columns = columns, .column_count = COLUMNS};
  PSC_TRY(psc_table_read(job, path, &table));
  PSC_TRY(psc_table_place(&table, &columns[X], &(const char *){prior->mesh.crs}));
  if (!columns[SIGMA].found && (columns[TRANSMISSIVITY].found || columns[LOG_KAPPA].found))
    psc_note(scope, "%s has no column 'sigma', so each value's logarithm has the sd %g", path,
             USUAL_SIGMA);

  psc_known *known = &prior->known;
  PSC_NEW(scope, known->cell, 2 * table.rows);
  PSC_NEW(scope, known->value, 2 * table.rows);
  PSC_NEW(scope, known->sigma, 2 * table.rows);
  for (size_t row = 0; row < table.rows; row++)
    if (add_row(scope, &table, row, prior) != PSC_OK)
      return PSC_FAIL(scope, "%s:%zu: %s", path, table.lines[row], psc_message(scope));
  note_bare_transmissivity(&table);
  return PSC_OK;
}
