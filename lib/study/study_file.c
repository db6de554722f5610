/* The tables that error-study and kl-study write. */
#include <permscope/study/sweeps.h>

#include <string.h>

static const psc_column ERRORS[PSC_ERROR_COLUMNS] = {
    {"model", "1 gmsfem, 2 local, 3 vs, 4 frozen", NULL},
    {"functions", "local functions a coarse node", NULL},
    {"terms", "separated terms; 0 for models without", NULL},
    {"eps_inf", "largest error over draws, nodes and steps", NULL},
    {"eps_2", "largest over the steps of the root mean square L2 error", NULL},
    {"basis_seconds", "processor time to build the local functions for one field", NULL},
    {"paper_eps_inf", "the paper's value; 0 where it has none", NULL},
    {"paper_eps_2", "the paper's value; 0 where it has none", NULL},
    {"paper_seconds", "the paper's value; 0 where it has none", NULL}};

static const psc_column DIVERGENCES[PSC_KL_COLUMNS] = {
    {"functions", "local functions a coarse node", NULL},
    {"kl", "KL(surrogate posterior || fine posterior), in nats", NULL},
    {"kl_error", "its Monte Carlo standard error", NULL},
    {"misfit_sd", "sd of the fine misfit less the surrogate's", NULL},
    {"effective_draws", "draws on which the normalising constant rests", NULL},
    {"forward_error", "prior mean of the squared distance between the predictions", NULL},
    {"forward_error_error", "its Monte Carlo standard error", NULL}};

static size_t name_columns(const char *kind, psc_study *study) {
  const bool errors = strcmp(kind, "errors") == 0;
  *study = (psc_study){0};
  memcpy(study->columns, errors ? ERRORS : DIVERGENCES,
         errors ? sizeof ERRORS : sizeof DIVERGENCES);
  return errors ? PSC_ERROR_COLUMNS : PSC_KL_COLUMNS;
}

psc_status psc_study_new(psc_scope *scope, const char *kind, size_t rows, psc_study *study) {
  const size_t count = name_columns(kind, study);
  study->rows = rows;
  for (size_t c = 0; c < count; c++) PSC_NEW(scope, study->columns[c].values, rows);
  return PSC_OK;
}

static void transfer(psc_file *file, psc_study *study) {
  psc_io_text(file, "table", &study->text);
  psc_io_dimension(file, "row", &study->rows, PSC_MAX_READINGS);
  psc_file_require(file, study->rows > 0, "it has no rows");
  for (psc_column *column = study->columns;
       column < study->columns + PSC_ERROR_COLUMNS && column->name; column++)
    psc_io_doubles(file, column->name, "row", &column->values, column->meaning);
}

psc_status psc_study_write(psc_job *job, const char *path, const char *kind, psc_study *study) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, kind, &file));
  transfer(file, study);
  return psc_file_commit(file);
}

psc_status psc_study_read(psc_job *job, const char *path, const char *kind, psc_study *study) {
  psc_file *file;
  name_columns(kind, study);
  PSC_TRY(psc_file_open(job, path, kind, &file));
  transfer(file, study);
  return psc_file_close(file);
}
