/* Layers and screens: their columns of depths, and the stack that they make. */
#ifndef PERMSCOPE_SURVEY_DEPTHS_H
#define PERMSCOPE_SURVEY_DEPTHS_H

#include "survey.h"

/* In metres. Depths that are closer are the same but for rounding. */
#define PSC_SAME_DEPTH 0.01

typedef enum { PSC_LAYER_DEPTHS, PSC_SCREEN_DEPTHS } psc_depth_subject;

/* A run of columns in a table. */
enum {
  PSC_TOP_DEPTH,
  PSC_BOTTOM_DEPTH,
  PSC_TOP_ELEVATION,
  PSC_BOTTOM_ELEVATION,
  PSC_GROUND_ELEVATION,
  PSC_DEPTH_COLUMNS
};

void psc_depth_columns(psc_depth_subject subject, psc_table_column columns[PSC_DEPTH_COLUMNS]);
/* Between finding the header and reading the rows: takes their units from their headings. */
psc_status psc_depth_units(const psc_table *table, psc_table_column columns[PSC_DEPTH_COLUMNS]);
/* A row's top and bottom as depths below ground; NaN if it has neither. `what` names the row. */
psc_status psc_depths_in(const psc_table *table, const psc_table_column columns[PSC_DEPTH_COLUMNS],
                         size_t row, const char *what, double *top, double *bottom);
/* Whether a heading speaks of a screen's place in some other way, as "screen length" does. */
bool psc_mentions_screen(const char *heading);

/* Room for `count` layers, with nothing known of them. */
psc_status psc_layers_new(psc_scope *scope, size_t count, psc_stack *stack);
/* Sets the layers of the problem's stack from the survey's table. */
psc_status psc_layers_read(psc_survey_reader *reader);

/* Takes the screens from the table of wells, whose rows have been read. */
psc_status psc_screens_take(psc_survey_reader *reader, const psc_table *table,
                            const psc_table_column columns[PSC_DEPTH_COLUMNS]);
bool psc_has_screen(const psc_survey_reader *reader, size_t well);
/* The depths over which a well with a screen is open to the stack. */
psc_status psc_screen_place(const psc_survey_reader *reader, size_t well, const psc_stack *stack,
                            double *top, double *bottom);
/* Refuses a pumped well that has no length to draw through. */
psc_status psc_screens_check_pumped(const psc_survey_reader *reader);
/* Makes the problem's stack, once its wells and rates have been read. */
psc_status psc_stack_read(psc_survey_reader *reader);

#endif
