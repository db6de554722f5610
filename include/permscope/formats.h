/* The kinds of file that the tools exchange; docs/formats.md lists their variables. */
#ifndef PERMSCOPE_FORMATS_H
#define PERMSCOPE_FORMATS_H

#include <permscope/mode.h>
#include <permscope/netcdf.h>

/* Every kind but the bases carries its mesh. */
void psc_io_mesh(psc_file *file, psc_mesh *mesh);
/* Fails, naming both meshes, unless the file at `path` is on the wanted one. */
psc_status psc_need_mesh(psc_scope *scope, const char *path, const psc_mesh *found,
                         const psc_mesh *wanted);
psc_status psc_mesh_read(psc_job *job, const char *path, psc_mesh *mesh);
psc_status psc_mesh_write(psc_job *job, const char *path, psc_mesh *mesh);

/* One scalar, under names that start with `prefix`; and all that are stated, a group each. */
void psc_io_scalar_prior(psc_file *file, const char *prefix, psc_scalar_prior *scalar);
void psc_io_scalar_priors(psc_file *file, psc_scalar_prior scalar_priors[PSC_UNKNOWNS]);
psc_status psc_prior_read(psc_job *job, const char *path, psc_prior *prior);
psc_status psc_prior_write(psc_job *job, const char *path, psc_prior *prior);

void psc_io_stack(psc_file *file, size_t wells, psc_stack *stack);
psc_status psc_problem_read(psc_job *job, const char *path, psc_problem *problem);
psc_status psc_problem_write(psc_job *job, const char *path, psc_problem *problem);
/* The readings' observed values and sigmas, if there are any. The dimension obs must be known. */
void psc_io_measurements(psc_file *file, psc_readings *readings);
/* Starts forward's output; the caller moves the predictions and any measurements. */
psc_variable psc_io_predictions(psc_file *file, const psc_problem *problem, size_t draws);
/* Replaces the problem's measurements by those in forward's output. */
psc_status psc_data_read(psc_job *job, const char *path, psc_problem *problem);
/* One value for each reading, as a table that problem-gen reads. */
psc_status psc_readings_write_csv(psc_scope *scope, const char *path, const psc_problem *problem,
                                  const double *values, const double *sigma);

/* The three stages of a basis: each file holds what the stage before it does, and more. */
typedef enum { PSC_SNAPSHOTS, PSC_RULE, PSC_BASIS } psc_basis_stage;
/* Accepts `stage` or a later one. */
psc_status psc_basis_read(psc_job *job, const char *path, psc_basis_stage stage, psc_basis *basis);
psc_status psc_basis_write(psc_job *job, const char *path, psc_basis_stage stage, psc_basis *basis);
uint64_t psc_basis_fingerprint(const psc_basis *basis, bool with_terms);

typedef struct {
  psc_file *file;
  psc_mesh mesh;
  size_t draws;
  psc_variable log_kappa;
  /* By draw; NULL for what the file does not hold. */
  double *values[PSC_UNKNOWNS];
  size_t widths[PSC_UNKNOWNS];
  bool has_storage_field;
  psc_variable storage_field;
} psc_fields;

/* A field or map file. `mesh` may be NULL. */
psc_status psc_fields_open(psc_job *job, const char *path, const psc_mesh *mesh,
                           psc_fields *fields);
psc_status psc_fields_create(psc_job *job, const char *path, const char *kind, psc_fields *fields);
/* `storage_field` may be NULL, to leave it out. */
psc_status psc_fields_move(psc_fields *fields, size_t first, size_t count, double *log_kappa,
                           double *storage_field);
/* The one field of a file. */
psc_status psc_field_read(psc_job *job, const char *path, const psc_mesh *mesh, double **log_kappa);

/* Writes the posterior's state at the mode. Reading refuses the mode of another problem or prior.
 */
psc_status psc_map_write(psc_job *job, const char *path, psc_posterior *posterior, psc_mode *mode);
psc_status psc_map_read(psc_job *job, const char *path, const psc_problem *problem,
                        const psc_prior *prior, psc_mode *mode);

#endif
