/* Reads rivers and an outline, and checks them against the wells and the mesh. */
#include <permscope/survey/geometry.h>
#include <permscope/tables/places.h>

#include <math.h>
#include <string.h>

/* In m/s. A bed this open holds the level to within a centimetre of the river, in any aquifer. */
static const double OPEN_BED = 10;
enum { MOST_VERTICES = 20000 };
enum { X, Y, NAME, CONDUCTANCE, COLUMNS };

static psc_status read_vertices(psc_job *job, const char *path, psc_table *table, psc_mesh *mesh,
                                psc_lines *lines) {
  PSC_TRY(psc_table_read(job, path, table));
  PSC_TRY(psc_table_place(table, &table->columns[X], &mesh->crs));
  if (table->rows > MOST_VERTICES)
    return PSC_FAIL(job->scope, "%s: %zu vertices; the limit is %d, so simplify the line", path,
                    table->rows, MOST_VERTICES);
  *lines = (psc_lines){
      .count = table->rows, .x = table->columns[X].numbers, .y = table->columns[Y].numbers};
  PSC_NEW(job->scope, lines->line, table->rows);

  const psc_table_column *names = &table->columns[NAME];
  for (size_t v = 1; v < table->rows && names->found; v++) {
    if (*names->texts[v] == '\0') names->texts[v] = names->texts[v - 1];
    lines->line[v] = lines->line[v - 1] + (strcmp(names->texts[v], names->texts[v - 1]) != 0);
  }
  return PSC_OK;
}

/* A blank takes the value above it in the same river. */
static psc_status set_conductances(psc_scope *scope, const char *path, const psc_table *table,
                                   psc_lines *rivers) {
  const psc_table_column *column = &table->columns[CONDUCTANCE];
  PSC_NEW(scope, rivers->conductance, rivers->count);
  if (!column->found)
    psc_note(scope, "%s has no column 'conductance', so the beds resist no flow", path);

  for (size_t v = 0; v < rivers->count; v++) {
    const double given = column->found ? column->numbers[v] : NAN;
    const bool follows = v > 0 && rivers->line[v] == rivers->line[v - 1];
    if (given < 0)
      return PSC_FAIL(scope, "%s:%zu: the conductance is negative", path, table->lines[v]);
    rivers->conductance[v] = !isnan(given) ? fmin(given, OPEN_BED)
                             : follows     ? rivers->conductance[v - 1]
                                           : OPEN_BED;
  }
  return PSC_OK;
}

static psc_status check_river(psc_scope *scope, const char *path, const psc_table *table,
                              const psc_problem *problem, size_t first, size_t end) {
  const psc_mesh *mesh = &problem->mesh;
  if (end - first < 2)
    return PSC_FAIL(scope, "%s:%zu: the river has only one vertex; give it at least two", path,
                    table->lines[first]);
  if (mesh->x.n == 0) return PSC_OK;

  for (size_t v = first; v + 1 < end; v++)
    if (psc_segment_meets_mesh(psc_vertex_at(&problem->rivers, v),
                               psc_vertex_at(&problem->rivers, v + 1), mesh))
      return PSC_OK;
  return PSC_FAIL(scope,
                  "%s:%zu: the river lies outside the mesh (%.10g,%.10g,%.10g,%.10g); check its "
                  "coordinates, or remove it if the tests do not reach it",
                  path, table->lines[first], mesh->x.edges[0], mesh->x.edges[mesh->x.n],
                  mesh->y.edges[0], mesh->y.edges[mesh->y.n]);
}

static psc_status read_rivers(psc_job *job, const char *path, psc_table *table,
                              psc_problem *problem) {
  psc_lines *rivers = &problem->rivers;
  PSC_TRY(read_vertices(job, path, table, &problem->mesh, rivers));
  PSC_TRY(set_conductances(job->scope, path, table, rivers));

  size_t first = 0;
  for (size_t end = 1; end <= rivers->count; end++) {
    if (end < rivers->count && rivers->line[end] == rivers->line[first]) continue;
    PSC_TRY(check_river(job->scope, path, table, problem, first, end));
    first = end;
  }
  return PSC_OK;
}

/* Programs differ in whether they repeat the first vertex at the end. */
static void drop_repeats(psc_lines *outline, size_t *lines) {
  size_t kept = 0;
  for (size_t v = 0; v < outline->count; v++) {
    const size_t next = (v + 1) % outline->count;
    if (outline->x[v] == outline->x[next] && outline->y[v] == outline->y[next]) continue;
    outline->x[kept] = outline->x[v];
    outline->y[kept] = outline->y[v];
    lines[kept++] = lines[v];
  }
  outline->count = kept;
}

static psc_status read_outline(psc_job *job, const char *path, psc_table *table,
                               psc_problem *problem) {
  psc_scope *scope = job->scope;
  psc_lines *outline = &problem->outline;
  PSC_TRY(read_vertices(job, path, table, &problem->mesh, outline));
  drop_repeats(outline, table->lines);
  if (outline->count < 3)
    return PSC_FAIL(scope, "%s: an outline needs at least three vertices", path);

  size_t sides[2];
  if (psc_outline_crosses(outline, sides))
    return PSC_FAIL(scope,
                    "%s:%zu: the outline crosses itself: the side from here meets that from line "
                    "%zu; list the vertices in order around the aquifer",
                    path, table->lines[sides[1]], table->lines[sides[0]]);

  bool *used;
  PSC_TRY(psc_points_used(scope, problem, &used));
  for (size_t w = 0; w < problem->point_count; w++)
    if (used[w] && !psc_inside_outline(outline, problem->x[w], problem->y[w]))
      return PSC_FAIL(
          scope,
          "%s: well '%s' at (%.10g, %.10g) lies outside the outline; check the coordinates of both",
          path, problem->well_names[w], problem->x[w], problem->y[w]);
  return PSC_OK;
}

psc_status psc_geometry_read(psc_job *job, const char *rivers, const char *outline,
                             psc_problem *problem) {
  const psc_table_column all[COLUMNS] = {
      psc_x_column(),
      psc_y_column(),
      {.names = "river|name|line|id", .quantity = PSC_NAME, .optional = true, .gaps = true},
      {.names = "conductance|bed conductance",
       .quantity = PSC_SPEED,
       .optional = true,
       .gaps = true}};
  psc_table_column columns[COLUMNS];
  memcpy(columns, all, sizeof all);
  if (rivers)
    PSC_TRY(read_rivers(job, rivers, &(psc_table){.columns = columns, .column_count = COLUMNS},
                        problem));

  /* An outline's vertices may well have names of their own. */
  memcpy(columns, all, sizeof all);
  return outline ? read_outline(job, outline,
                                &(psc_table){.columns = columns, .column_count = NAME}, problem)
                 : PSC_OK;
}
