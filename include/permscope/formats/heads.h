/* Files, and parts of files, that belong to studies of heads. */
#ifndef PERMSCOPE_FORMATS_HEADS_H
#define PERMSCOPE_FORMATS_HEADS_H

#include <permscope/model/correction.h>
#include <permscope/multiscale/view.h>
#include <permscope/netcdf.h>
#include <permscope/problem/conditions.h>

/* Two dimensions with coordinates, for values at the mesh's nodes. */
void psc_io_nodes(psc_file *file, const char *x_name, const char *y_name, const psc_mesh *mesh);
/* In a group of their own, if there are any. The file must have its mesh already. */
void psc_io_conditions(psc_file *file, const psc_mesh *mesh, psc_conditions *conditions);

psc_status psc_correction_read(psc_job *job, const char *path, psc_correction *correction);
psc_status psc_correction_write(psc_job *job, const char *path, psc_correction *correction);

/* One neighbourhood on its own nodes; and every coarse node's, each on all of the mesh's. */
psc_status psc_view_write(psc_job *job, const char *path, psc_basis_view *view);
psc_status psc_views_write(psc_job *job, const char *path, const psc_mesh *mesh,
                           const psc_basis_view *views);

#endif
