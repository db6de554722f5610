/* The units and the digits in which people are shown numbers. Files stay in SI. */
#ifndef PERMSCOPE_TABLES_SHOWN_UNITS_H
#define PERMSCOPE_TABLES_SHOWN_UNITS_H

#include <permscope/problem.h>

/* A value from a file is divided by `size`. A pure number has no name. */
typedef struct {
  char name[40];
  double size;
} psc_shown_unit;

#define PSC_NO_UNIT ((psc_shown_unit){"", 1})

/* Coordinates are positions, drawdowns are levels, and depths and distances are lengths. */
typedef struct {
  psc_shown_unit position, length, level, time, rate, transmissivity, conductivity;
  psc_shown_unit long_time; /* of plans: days, unless another was asked for */
} psc_report_units;

/* `asked` holds words such as "ft min gpm". What it leaves open follows the tables of `problem`.
 * Either may be NULL. */
psc_status psc_report_units_choose(psc_scope *scope, const char *asked, const psc_problem *problem,
                                   psc_report_units *units);
/* For a study of heads, whose numbers may be in any consistent units. */
psc_report_units psc_report_units_none(void);
/* How to show `quantity`, which files hold in the unit `si`, such as "m2/s". */
psc_shown_unit psc_unit_for(const psc_report_units *units, const char *quantity, const char *si);

typedef struct {
  char text[40];
} psc_number_text;

/* Rounded to so many significant digits, with a power of ten if it is very large or small. */
psc_number_text psc_significant(double value, int digits);
/* The words `before`, and then a value from a file, in three digits and with its unit. */
psc_status psc_append_amount(psc_text *text, const char *before, double value, psc_shown_unit unit);

typedef struct {
  psc_number_text centre, lower, upper;
} psc_estimate_text;

/* With the digits, from 2 to 4, that show the width of the interval to about two. Either all
 * three have a power of ten, or none has. */
psc_estimate_text psc_estimate_in(double centre, double lower, double upper, psc_shown_unit unit);

#endif
