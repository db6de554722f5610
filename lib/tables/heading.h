/* One heading against one column. */
#ifndef PERMSCOPE_TABLES_HEADING_H
#define PERMSCOPE_TABLES_HEADING_H

#include <permscope/tables.h>

/* "x_error" may be x in an unknown unit or another column, so it counts only if nothing fits
 * better. */
typedef enum { PSC_NO_MATCH, PSC_DOUBTFUL, PSC_AS_ANGLE, PSC_BY_ALIAS, PSC_BY_NAME } psc_match;

typedef struct {
  psc_match quality;
  char unit[64];
} psc_heading;

psc_heading psc_heading_read(const psc_table_column *column, const char *heading);
/* What follows a name, or stands under it. */
psc_heading psc_heading_unit(const psc_table_column *column, const char *rest, psc_match quality);

#endif
