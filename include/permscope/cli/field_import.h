/* What field-gen takes from a file: one field, or an ensemble of them. */
#ifndef PERMSCOPE_CLI_FIELD_IMPORT_H
#define PERMSCOPE_CLI_FIELD_IMPORT_H

#include <permscope/study/field_set.h>

typedef struct {
  const char *path, *variable;
  size_t index; /* of the one field to take, or SIZE_MAX */
  bool linear;  /* the values are kappa, not its logarithm */
} psc_import_flags;

typedef struct {
  psc_job *job;
  psc_import_flags flags;
  const psc_mesh *mesh; /* that the fields are put on */
  size_t count;
  psc_field_set own;      /* of one of our files; its count is 0 otherwise */
  psc_raster_stack stack; /* likewise of another program's ensemble */
  psc_raster raster;      /* the field last read, on its own grid */
  double *sources;        /* of an ensemble: for each cell, its place in the raster */
} psc_import;

/* If `mesh` is NULL, the file must bring its own. */
psc_status psc_import_open(psc_job *job, psc_import_flags flags, const psc_mesh *mesh,
                           psc_import *import);
psc_status psc_import_read(psc_import *import, size_t draw, double *log_kappa);

#endif
