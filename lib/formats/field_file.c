/* Field files, and the map files that extend them. */
#include <permscope/formats.h>

#include <string.h>

static void transfer_unknown(psc_fields *fields, psc_unknown unknown) {
  psc_file *file = fields->file;
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  if (file->writing ? !fields->values[unknown] : !psc_io_has(file, info->name)) return;

  char shape[64] = "draw";
  if (info->extent == PSC_SCALAR) {
    fields->widths[unknown] = 1;
  } else {
    snprintf(shape, sizeof shape, "draw %s_entry", info->name);
    psc_io_dimension(file, shape + strlen("draw "), &fields->widths[unknown], PSC_MAX_READINGS);
  }
  psc_io_doubles(file, info->name, shape, &fields->values[unknown], info->meaning);
}

static void transfer(psc_fields *fields) {
  psc_file *file = fields->file;
  psc_io_mesh(file, &fields->mesh);
  psc_io_counter(file, "draw", &fields->draws, PSC_MAX_DRAWS);
  psc_file_require(file, fields->draws > 0, "it has no draws");
  fields->log_kappa = psc_io_variable(file, "log_kappa", "draw y x", PSC_DOUBLE, NULL,
                                      "natural logarithm of permeability or transmissivity");
  if (!file->writing) fields->has_storage_field = psc_io_has(file, "storage_field");
  if (fields->has_storage_field)
    fields->storage_field = psc_io_variable(file, "storage_field", "draw y x", PSC_DOUBLE, NULL,
                                            "what a cell adds to log_storage");
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) transfer_unknown(fields, u);
}

psc_status psc_fields_open(psc_job *job, const char *path, const psc_mesh *mesh,
                           psc_fields *fields) {
  *fields = (psc_fields){0};
  PSC_TRY(psc_file_open(job, path, "field map", &fields->file));
  transfer(fields);
  PSC_TRY(fields->file->status);
  return mesh ? psc_need_mesh(job->scope, path, &fields->mesh, mesh) : PSC_OK;
}

psc_status psc_fields_create(psc_job *job, const char *path, const char *kind, psc_fields *fields) {
  PSC_TRY(psc_file_create(job, path, kind, &fields->file));
  transfer(fields);
  return fields->file->status;
}

psc_status psc_fields_move(psc_fields *fields, size_t first, size_t count, double *log_kappa,
                           double *storage_field) {
  const size_t start[] = {first, 0, 0}, lengths[] = {count, fields->mesh.y.n, fields->mesh.x.n};
  psc_io_block(fields->file, &fields->log_kappa, start, lengths, log_kappa);
  if (storage_field)
    psc_io_block(fields->file, &fields->storage_field, start, lengths, storage_field);
  return fields->file->status;
}

psc_status psc_field_read(psc_job *job, const char *path, const psc_mesh *mesh,
                          double **log_kappa) {
  psc_fields fields;
  PSC_TRY(psc_fields_open(job, path, mesh, &fields));
  if (fields.draws != 1)
    return PSC_FAIL(job->scope, "%s: holds %zu fields, where one is needed", path, fields.draws);
  PSC_NEW(job->scope, *log_kappa, psc_mesh_cells(&fields.mesh));
  PSC_TRY(psc_fields_move(&fields, 0, 1, *log_kappa, NULL));
  return psc_file_close(fields.file);
}

static void transfer_mode(psc_file *file, psc_mode *mode) {
  psc_metric *metric = &mode->metric;
  size_t dimension = metric->dimension, rank = psc_metric_rank(metric);
  psc_io_number(file, "energy", &mode->energy);
  psc_io_group(file, "curvature");
  psc_io_dimension(file, "latent", &dimension, metric->dimension);
  psc_file_require(file, dimension == metric->dimension, "the latent dimension");
  psc_io_doubles(file, "mode", "latent", &metric->centre, "latent vector of the mode");
  psc_io_dimension(file, "direction", &rank, metric->capacity);
  psc_io_doubles(file, "directions", "direction latent", &metric->directions,
                 "eigenvectors of the curvature of data and TV");
  psc_io_doubles(file, "curvatures", "direction", &metric->curvatures,
                 "its eigenvalues; the prior adds 1");
  if (!file->writing) return; /* no sampler needs the rows, which take much memory */
  psc_io_dimension(file, "informed", &mode->data.count, metric->dimension);
  psc_io_doubles(file, "gauss_newton", "informed latent", &mode->data.rows,
                 "B, where B'B is the data's curvature");
}

psc_status psc_map_write(psc_job *job, const char *path, psc_posterior *posterior, psc_mode *mode) {
  const psc_problem *problem = posterior->experiment->problem;
  const psc_parameters *at = &posterior->parameters.at;
  double log_storage = psc_log_storage_of(problem, at);
  psc_fields fields = {
      .mesh = problem->mesh, .draws = 1, .has_storage_field = at->storage_field != NULL};
  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    fields.values[u] = at->values[u];
    fields.widths[u] = posterior->prior->scalar_priors[u].count;
  }
  fields.values[PSC_LOG_STORAGE] = &log_storage;
  PSC_TRY(psc_fields_create(job, path, "map", &fields));
  PSC_TRY(psc_fields_move(&fields, 0, 1, at->log_kappa, at->storage_field));

  psc_file *file = fields.file;
  const psc_variable predicted = psc_io_predictions(file, problem, 1);
  psc_io_block(file, &predicted, (size_t[]){0, 0}, predicted.lengths, posterior->predicted);
  uint64_t of_problem = psc_problem_fingerprint(problem),
           of_prior = psc_prior_fingerprint(posterior->prior);
  psc_io_hash(file, "problem", &of_problem);
  psc_io_hash(file, "prior", &of_prior);
  transfer_mode(file, mode);
  return psc_file_commit(file);
}

psc_status psc_map_read(psc_job *job, const char *path, const psc_problem *problem,
                        const psc_prior *prior, psc_mode *mode) {
  psc_file *file;
  uint64_t of_problem = 0, of_prior = 0;
  PSC_TRY(psc_file_open(job, path, "map", &file));
  psc_io_hash(file, "problem", &of_problem);
  psc_io_hash(file, "prior", &of_prior);
  PSC_TRY(file->status);
  if (of_problem != psc_problem_fingerprint(problem) || of_prior != psc_prior_fingerprint(prior))
    return PSC_FAIL(job->scope, "%s: fitted to %s; run map-fit again with the same inputs", path,
                    of_prior != psc_prior_fingerprint(prior) ? "another prior"
                                                             : "another problem or other data");
  *mode = (psc_mode){0};
  PSC_TRY(psc_metric_new(job->scope, psc_prior_dimension(prior), &mode->metric));
  transfer_mode(file, mode);
  return psc_file_close(file);
}
