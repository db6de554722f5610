/* The linear model of a multiscale model's error. */
#include <permscope/formats.h>
#include <permscope/formats/heads.h>

#include <string.h>

static void transfer_kind(psc_file *file, psc_model_kind *kind) {
  const char *name = psc_model_names[*kind];
  psc_io_text(file, "model", &name);
  for (*kind = PSC_FROZEN; *kind > PSC_FINE && strcmp(psc_model_names[*kind], name) != 0;) --*kind;
  psc_file_require(file, *kind != PSC_FINE, "its model");
}

static void transfer(psc_file *file, psc_correction *c) {
  psc_io_mesh(file, &c->mesh);
  transfer_kind(file, &c->kind);
  psc_io_hash(file, "flow_fingerprint", &c->flow);
  psc_io_hash(file, "basis_fingerprint", &c->basis);
  psc_io_number(file, "log_storage", &c->log_storage);
  psc_io_dimension(file, "obs", &c->readings, PSC_MAX_READINGS);
  psc_io_dimension(file, "function_x", &c->x.count, c->mesh.x.n);
  psc_io_dimension(file, "function_y", &c->y.count, c->mesh.y.n);
  psc_io_dimension(file, "mode", &c->modes, c->x.count * c->y.count);
  psc_file_require(file, c->readings > 0 && c->modes > 0, "its sizes");
  psc_io_doubles(file, "log_kappa", "y x", &c->centre, "field at which the error is linearised");
  psc_io_doubles(file, "along_x", "function_x x", &c->x.functions, "orthonormal functions of x");
  psc_io_doubles(file, "along_y", "function_y y", &c->y.functions, "orthonormal functions of y");
  psc_io_indices(file, "pair", "mode", &c->pairs, c->x.count * c->y.count,
                 "the mode's function of y times the number of those of x, plus its function of x");
  psc_io_doubles(file, "offset", "obs", &c->offset, "fine less multiscale prediction at log_kappa");
  psc_io_doubles(file, "slope", "mode obs", &c->slopes, "derivative of that error along each mode");
  psc_io_doubles(file, "storage_slope", "obs", &c->storage_slope, "and by log_storage");
}

psc_status psc_correction_read(psc_job *job, const char *path, psc_correction *correction) {
  psc_file *file;
  *correction = (psc_correction){0};
  PSC_TRY(psc_file_open(job, path, "correction", &file));
  transfer(file, correction);
  return psc_file_close(file);
}

psc_status psc_correction_write(psc_job *job, const char *path, psc_correction *correction) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "correction", &file));
  transfer(file, correction);
  return psc_file_commit(file);
}
