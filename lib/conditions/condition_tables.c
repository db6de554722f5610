/* The tables of boundary values, and of the sources' factors in time. */
#include <permscope/conditions.h>
#include <permscope/fem.h>
#include <permscope/tables.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const SIDES[PSC_SIDES] = {"left", "right", "bottom", "top"};

/* A row of either table. */
typedef struct {
  size_t subject; /* a side or a source */
  double start, position, value;
  size_t line;
} entry;

typedef struct {
  psc_scope *scope;
  const char *path;
  psc_problem *problem;
  psc_table table;
  size_t count;
  entry *entries;
} reader;

/* Each table begins with these. */
enum { SUBJECT, START };
enum { FACTOR = START + 1, SCHEDULE_COLUMNS };
enum { HEAD = START + 1, INFLOW, POSITION, X, Y, BOUNDARY_COLUMNS };

#define FAIL_AT(r, line, format, ...)                                                              \
  PSC_FAIL((r)->scope, "%s:%zu: " format, (r)->path, line, __VA_ARGS__)

/* NaN for an empty cell, or a column that the table lacks. */
static double number_at(const reader *r, size_t column, size_t row) {
  const psc_table_column *c = &r->table.columns[column];
  return c->found ? c->numbers[row] : NAN;
}

static psc_status read_start(const reader *r, size_t row, double *start) {
  const psc_problem *problem = r->problem;
  const size_t line = r->table.lines[row];
  *start = number_at(r, START, row);
  if (problem->steady && *start > 0)
    return FAIL_AT(r, line, "starts at %g, but nothing changes in a steady problem", *start);
  if (*start < 0)
    return FAIL_AT(
        r, line, "the start %g is before time 0; leave it empty for what has always held", *start);
  if (*start > 0 && problem->dt > 0 && !psc_on_step(*start, problem->dt))
    return FAIL_AT(r, line, "the start %g is not a multiple of the time step %g", *start,
                   problem->dt);
  if (isnan(*start) || problem->steady) *start = PSC_ALWAYS;
  return PSC_OK;
}

static int in_order(const void *left, const void *right) {
  const entry *a = left, *b = right;
  if (a->subject != b->subject) return a->subject < b->subject ? -1 : 1;
  if (a->start != b->start) return a->start < b->start ? -1 : 1;
  if (a->position != b->position) return a->position < b->position ? -1 : 1;
  return (a->line > b->line) - (a->line < b->line);
}

static bool share_a_start(const entry *a, const entry *b) {
  return a->subject == b->subject && a->start == b->start;
}

/* `same` says what two rows must not share. */
static psc_status sort_entries(const reader *r, const char *same) {
  qsort(r->entries, r->count, sizeof *r->entries, in_order);
  for (const entry *e = r->entries + 1; e < r->entries + r->count; e++)
    if (share_a_start(e, e - 1) && (e->position == e[-1].position || isinf(e[-1].position)))
      return FAIL_AT(r, e->line, "has the same %s as line %zu", same, e[-1].line);
  return PSC_OK;
}

/* For "plume2", "plume 2", or "plume" if there is just one: its number from 1, and otherwise 0. */
static size_t number_in(const char *text, const char *name, size_t count) {
  if (strncasecmp(text, name, strlen(name)) != 0) return 0;
  text += strlen(name);
  if (*text == '\0') return count == 1;
  char *end;
  const unsigned long number = strtoul(text, &end, 10);
  return *end == '\0' && number <= count ? number : 0;
}

static psc_status read_source(const reader *r, size_t row, size_t *source) {
  const psc_problem *problem = r->problem;
  const char *text = r->table.columns[SUBJECT].texts[row];
  const size_t plume = number_in(text, "plume", problem->plume_count),
               grid = number_in(text, "grid", problem->conditions.grid_count);
  *source = grid > 0 ? problem->plume_count + grid : plume;
  if (*source > 0 || (strcasecmp(text, "recharge") == 0 && problem->recharge != 0)) return PSC_OK;
  return FAIL_AT(r, r->table.lines[row],
                 "there is no source '%s'; the problem has %s recharge, %zu of plume1, plume2, ... "
                 "and %zu of grid1, grid2, ...",
                 text, problem->recharge != 0 ? "a" : "no", problem->plume_count,
                 problem->conditions.grid_count);
}

psc_status psc_source_schedule_read(psc_job *job, const char *path, psc_problem *problem) {
  psc_table_column columns[SCHEDULE_COLUMNS] = {
      {.names = "source", .quantity = PSC_NAME},
      {.names = "start|time|t", .quantity = PSC_TIME, .gaps = true},
      {.names = "factor", .quantity = PSC_PLAIN}};
  reader r = {job->scope, path, problem,
              .table = {.columns = columns, .column_count = SCHEDULE_COLUMNS}};
  PSC_TRY(psc_table_read(job, path, &r.table));
  PSC_NEW(r.scope, r.entries, r.table.rows);
  for (; r.count < r.table.rows; r.count++) {
    entry *e = &r.entries[r.count];
    *e = (entry){.value = number_at(&r, FACTOR, r.count), .line = r.table.lines[r.count]};
    PSC_TRY(read_source(&r, r.count, &e->subject));
    PSC_TRY(read_start(&r, r.count, &e->start));
  }
  PSC_TRY(sort_entries(&r, "source and start"));

  psc_source_schedule *schedule = &problem->conditions.schedule;
  PSC_NEW(r.scope, schedule->source, r.count);
  PSC_NEW(r.scope, schedule->start, r.count);
  PSC_NEW(r.scope, schedule->factor, r.count);
  for (const entry *e = r.entries; e < r.entries + r.count; e++, schedule->count++) {
    schedule->source[schedule->count] = e->subject;
    schedule->start[schedule->count] = e->start;
    schedule->factor[schedule->count] = e->value;
  }
  return PSC_OK;
}

static psc_status read_side_value(reader *r, size_t row, size_t side) {
  const double head = number_at(r, HEAD, row), inflow = number_at(r, INFLOW, row);
  entry *e = &r->entries[r->count++];
  *e = (entry){side, 0, number_at(r, POSITION, row), isnan(head) ? inflow : head,
               r->table.lines[row]};
  if (isnan(head) == isnan(inflow))
    return FAIL_AT(r, e->line, "the %s side needs either a head or an inflow", SIDES[side]);
  if (isnan(e->position)) e->position = number_at(r, side <= PSC_RIGHT ? Y : X, row);
  if (isnan(e->position)) e->position = -INFINITY; /* the whole side */

  psc_boundary_kind *kind = &r->problem->sides[side].kind,
                    wanted = isnan(head) ? PSC_FLUX : PSC_HEAD;
  if (*kind != PSC_NOFLOW && *kind != wanted)
    return FAIL_AT(r, e->line, "the %s side has %s elsewhere, and cannot have both", SIDES[side],
                   *kind == PSC_HEAD ? "a fixed head" : "an inflow");
  *kind = wanted;
  return read_start(r, row, &e->start);
}

static psc_status read_sides(reader *r, size_t row) {
  const char *text = r->table.columns[SUBJECT].texts[row];
  const size_t before = r->count;
  for (size_t side = 0; side < PSC_SIDES; side++)
    if (strcasecmp(text, SIDES[side]) == 0 || strcasecmp(text, "all") == 0)
      PSC_TRY(read_side_value(r, row, side));
  if (r->count > before) return PSC_OK;
  return FAIL_AT(r, r->table.lines[row], "'%s' is no side; use left, right, bottom, top or all",
                 text);
}

/* A profile must reach its side, and a fixed head must be known from the beginning. */
static psc_status check_profiles(const reader *r, const psc_boundary stated[PSC_SIDES]) {
  const psc_problem *problem = r->problem;
  const double beginning = problem->conditions.steady_start ? PSC_ALWAYS : 0;
  for (const entry *first = r->entries, *last; first < r->entries + r->count; first = last + 1) {
    for (last = first; last + 1 < r->entries + r->count && share_a_start(first, last + 1);) last++;
    const size_t side = first->subject;
    const psc_axis *axis = psc_side_axis(&problem->mesh, side);
    if (last > first &&
        (first->position >= axis->edges[axis->n] || last->position <= axis->edges[0]))
      return FAIL_AT(r, first->line,
                     "these positions lie off the %s side, which runs from %.10g to %.10g",
                     SIDES[side], axis->edges[0], axis->edges[axis->n]);
    if ((first == r->entries || first[-1].subject != side) && first->start > beginning &&
        problem->sides[side].kind == PSC_HEAD && stated[side].kind != PSC_HEAD)
      return FAIL_AT(r, first->line,
                     "the %s side has no head before time %g; add a row with an empty start",
                     SIDES[side], first->start);
  }
  return PSC_OK;
}

psc_status psc_boundary_values_read(psc_job *job, const char *path, psc_problem *problem) {
  psc_table_column columns[BOUNDARY_COLUMNS] = {
      {.names = "side", .quantity = PSC_NAME},
      {.names = "start|time|t", .quantity = PSC_TIME, .optional = true, .gaps = true},
      {.names = "head", .quantity = PSC_LENGTH, .optional = true, .gaps = true, .needs = 1},
      {.names = "inflow|flux",
       .quantity = PSC_TRANSMISSIVITY,
       .optional = true,
       .gaps = true,
       .needs = 1},
      {.names = "position", .quantity = PSC_LENGTH, .optional = true, .gaps = true},
      {.names = "x", .quantity = PSC_LENGTH, .optional = true, .gaps = true},
      {.names = "y", .quantity = PSC_LENGTH, .optional = true, .gaps = true}};
  reader r = {job->scope, path, problem,
              .table = {.columns = columns, .column_count = BOUNDARY_COLUMNS}};
  psc_boundary stated[PSC_SIDES];
  memcpy(stated, problem->sides, sizeof stated);
  PSC_TRY(psc_table_read(job, path, &r.table));
  PSC_NEW(r.scope, r.entries, PSC_SIDES * r.table.rows);
  for (size_t row = 0; row < r.table.rows; row++) PSC_TRY(read_sides(&r, row));
  PSC_TRY(sort_entries(&r, "side, start and position"));
  PSC_TRY(check_profiles(&r, stated));

  psc_boundary_table *table = &problem->conditions.boundary;
  PSC_NEW(r.scope, table->side, r.count);
  PSC_NEW(r.scope, table->start, r.count);
  PSC_NEW(r.scope, table->position, r.count);
  PSC_NEW(r.scope, table->value, r.count);
  for (const entry *e = r.entries; e < r.entries + r.count; e++, table->count++) {
    table->side[table->count] = e->subject;
    table->start[table->count] = e->start;
    table->position[table->count] = isinf(e->position) ? 0 : e->position;
    table->value[table->count] = e->value;
  }
  return PSC_OK;
}
