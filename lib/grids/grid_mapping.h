/* Coordinate systems in netCDF files, by the CF conventions' grid mappings (CF 1.8, appendix F). */
#ifndef PERMSCOPE_GRIDS_GRID_MAPPING_H
#define PERMSCOPE_GRIDS_GRID_MAPPING_H

#include <permscope/grids.h>

/* Adds the variable "crs". */
void psc_grid_mapping_write(psc_file *file, const psc_crs *crs);
/* The system of a variable as PROJ takes it, or NULL. `unit` is that of its axes, in metres. */
psc_status psc_grid_mapping_read(psc_file *file, int variable, double unit, const char **crs);
/* In metres; 0 if the coordinate variable names none. */
psc_status psc_axis_unit_read(psc_file *file, int variable, const char *name, double *unit);

#endif
