/* The tables of rivers and of an aquifer's outline. */
#ifndef PERMSCOPE_SURVEY_GEOMETRY_H
#define PERMSCOPE_SURVEY_GEOMETRY_H

#include <permscope/survey.h>

/* Either path may be NULL. The problem has its wells; a mesh without cells goes unchecked. */
psc_status psc_geometry_read(psc_job *job, const char *rivers, const char *outline,
                             psc_problem *problem);

#endif
