/* The modes are stored, so a latent vector means the same field wherever the file is read. */
#include <permscope/formats.h>

/* The mean and the storage are also attributes, which is all that format 1 has. */
static void transfer_attributes(psc_file *file, const char *mean_name, const char *sd_name,
                                bool stated, psc_scalar_prior *scalar) {
  double mean = scalar->count ? *scalar->mean : 0, sd = scalar->count ? *scalar->sd : 0;
  psc_io_number(file, mean_name, &mean);
  psc_io_number(file, sd_name, &sd);
  if (!file->writing && stated && file->status == PSC_OK)
    file->status = psc_scalar_prior_new(file->scope, 1, mean, sd, scalar);
}

static void transfer_scalar_priors(psc_file *file, psc_prior *prior) {
  bool has_storage = prior->scalar_priors[PSC_LOG_STORAGE].count > 0;
  psc_io_flag(file, "has_storage", &has_storage);
  transfer_attributes(file, "mean", "mean_sd", true, &prior->scalar_priors[PSC_MEAN_LOG_KAPPA]);
  transfer_attributes(file, "log_storage_mean", "log_storage_sd", has_storage,
                      &prior->scalar_priors[PSC_LOG_STORAGE]);
  psc_io_scalar_priors(file, prior->scalar_priors);
  psc_file_require(file, prior->scalar_priors[PSC_MEAN_LOG_KAPPA].count == 1, "the mean");

  size_t aquifer = prior->aquifer;
  if (file->writing || psc_io_has_attribute(file, "aquifer_kind"))
    psc_io_count(file, "aquifer_kind", &aquifer, PSC_ANY_AQUIFER);
  prior->aquifer = (psc_aquifer_kind)aquifer;
}

static void transfer_modes(psc_file *file, psc_modes *modes) {
  /* Waves also have some modes for the cells beyond the mesh. */
  const size_t most = (size_t)2 * PSC_MAX_SIDE;
  psc_io_dimension(file, "mode_x", &modes->count_x, most);
  psc_io_dimension(file, "mode_y", &modes->count_y, most);
  psc_io_doubles(file, "modes_x", "mode_x x", &modes->in_x, "factor of the correlation along x");
  psc_io_doubles(file, "modes_y", "mode_y y", &modes->in_y, "factor of the correlation along y");
  psc_io_indices(file, "kept", "mode_y", &modes->kept, most + 1, "x modes paired with each y mode");
  if (file->writing ? !modes->squares[0] : !psc_io_has(file, "wavenumber_squared_x")) return;

  psc_io_number(file, "smoothness", &modes->smoothness);
  psc_io_doubles(file, "wavenumber_squared_x", "mode_x", &modes->squares[0],
                 "eigenvalue of minus the Laplacian along x");
  psc_io_doubles(file, "wavenumber_squared_y", "mode_y", &modes->squares[1],
                 "eigenvalue of minus the Laplacian along y");
}

static void transfer_known(psc_file *file, size_t cells, psc_known *known) {
  psc_io_dimension(file, "borehole", &known->count, PSC_MAX_READINGS);
  psc_io_indices(file, "known_cell", "borehole", &known->cell, cells,
                 "index of the cell, x fastest");
  psc_io_doubles(file, "known_value", "borehole", &known->value,
                 "log_kappa, or the facies' number");
  psc_io_doubles(file, "known_sigma", "borehole", &known->sigma, "sd of log_kappa; 0 for a facies");
}

static void transfer(psc_file *file, psc_prior *prior) {
  psc_io_mesh(file, &prior->mesh);
  psc_io_number(file, "variance", &prior->variance);
  psc_io_number(file, "length_x", &prior->length[0]);
  psc_io_number(file, "length_y", &prior->length[1]);
  psc_io_number(file, "tv", &prior->tv);
  transfer_scalar_priors(file, prior);
  transfer_modes(file, &prior->modes);
  transfer_known(file, psc_mesh_cells(&prior->mesh), &prior->known);

  psc_io_dimension(file, "facies", &prior->facies, PSC_MAX_FACIES);
  size_t interfaces = prior->facies ? prior->facies - 1 : 0;
  psc_io_dimension(file, "interface", &interfaces, PSC_MAX_FACIES);
  psc_file_require(file, interfaces + (prior->facies > 0) == prior->facies, "the thresholds");
  psc_io_doubles(file, "facies_mean", "facies", &prior->facies_mean,
                 "prior mean of a facies' value");
  psc_io_doubles(file, "facies_sd", "facies", &prior->facies_sd, "prior sd of a facies' value");
  psc_io_doubles(file, "threshold", "interface", &prior->thresholds,
                 "level at which the next facies starts");
  psc_io_number(file, "level_width", &prior->width);
}

psc_status psc_prior_read(psc_job *job, const char *path, psc_prior *prior) {
  psc_file *file;
  *prior = (psc_prior){0};
  PSC_TRY(psc_file_open(job, path, "prior", &file));
  transfer(file, prior);
  PSC_TRY(psc_file_close(file));
  PSC_TRY_AT(job->scope, path, psc_prior_check(job->scope, prior));
  return PSC_OK;
}

psc_status psc_prior_write(psc_job *job, const char *path, psc_prior *prior) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "prior", &file));
  transfer(file, prior);
  return psc_file_commit(file);
}
