/* Reads a user's own conditions into a problem that has its mesh, sides, plumes and time step. */
#ifndef PERMSCOPE_CONDITIONS_H
#define PERMSCOPE_CONDITIONS_H

#include <permscope/base/files.h>
#include <permscope/problem.h>

psc_status psc_initial_head_read(psc_job *job, const char *path, psc_problem *problem);
psc_status psc_source_grids_read(psc_job *job, size_t count, const char *const *paths,
                                 psc_problem *problem);
/* These two come last, as they depend on the start and on the sources. */
psc_status psc_boundary_values_read(psc_job *job, const char *path, psc_problem *problem);
psc_status psc_source_schedule_read(psc_job *job, const char *path, psc_problem *problem);

#endif
