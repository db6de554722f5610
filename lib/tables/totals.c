/* Rows that sum up the others, as spreadsheets have them under a table. */
#include <permscope/tables.h>

#include <string.h>
#include <strings.h>

static bool is_label_of_total(const char *cell) {
  static const char *const LABELS[] = {
      "total",   "totals", "subtotal",   "grand total", "sum",     "mean",
      "average", "avg",    "median",     "minimum",     "maximum", "count",
      "summe",   "gesamt", "mittelwert", "totaal",      "totale",  "moyenne"};
  const size_t length = strcspn(cell, ":.");
  if (cell[length] && cell[length + 1]) return false;
  for (size_t k = 0; k < PSC_COUNT(LABELS); k++)
    if (strlen(LABELS[k]) == length && strncasecmp(cell, LABELS[k], length) == 0) return true;
  return false;
}

/* Its label is its one name, or else its first cell. A test may well be called "mean", but its row
 * names a well too. */
bool psc_row_sums_up(const psc_table *table, const psc_records *row) {
  const char *label = NULL;
  for (const psc_table_column *column = table->columns;
       column < table->columns + table->column_count; column++) {
    if (!column->found || column->quantity != PSC_NAME || column->position >= row->count ||
        !*row->cells[column->position])
      continue;
    if (label) return false;
    label = row->cells[column->position];
  }
  for (size_t c = 0; !label && c < row->count; c++)
    if (*row->cells[c]) label = row->cells[c];
  return label && is_label_of_total(label);
}
