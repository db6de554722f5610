/* Any one file, drawn by its kind. */
#include "parts.h"

#include <permscope/formats/heads.h>

#include <string.h>

psc_status psc_kind_of_file(psc_scope *scope, const char *path, const char **kind) {
  psc_file *file;
  PSC_TRY(psc_file_open(&(psc_job){.scope = scope}, path, NULL, &file));
  *kind = file->kind ? file->kind : "";
  return psc_file_close(file);
}

static psc_status show_mesh(psc_report *report, psc_job *job, const char *path) {
  psc_mesh mesh;
  PSC_TRY(psc_mesh_read(job, path, &mesh));
  return psc_show_mesh(report, &mesh);
}

static psc_status show_problem(psc_report *report, psc_job *job, const char *path) {
  psc_problem problem;
  PSC_TRY(psc_problem_read(job, path, &problem));
  PSC_TRY(psc_page_set_units(report, problem.test_count > 0, &problem));
  return psc_show_problem(report, &problem);
}

static psc_status show_prior(psc_report *report, psc_job *job, const char *path) {
  psc_prior prior;
  PSC_TRY(psc_prior_read(job, path, &prior));
  return psc_show_prior(report, &prior);
}

static psc_status show_fields(psc_report *report, psc_job *job, const char *path) {
  psc_fields fields;
  PSC_TRY(psc_fields_open(job, path, NULL, &fields));
  return psc_show_stored_fields(report, &fields);
}

static psc_status show_basis(psc_report *report, psc_job *job, const char *path) {
  psc_basis basis;
  PSC_TRY(psc_basis_read(job, path, PSC_SNAPSHOTS, &basis));
  return psc_show_basis(report, &basis);
}

static psc_status show_correction(psc_report *report, psc_job *job, const char *path) {
  psc_correction correction;
  PSC_TRY(psc_correction_read(job, path, &correction));
  return psc_show_correction(report, &correction);
}

static psc_status show_other(psc_report *report, psc_job *job, const char *path) {
  psc_file *file;
  PSC_TRY(psc_file_open(job, path, NULL, &file));
  return psc_show_variables(report, file);
}

psc_status psc_show_file(psc_report *report, psc_job *job, const char *path) {
  static const struct {
    const char *kind, *heading;
    psc_status (*show)(psc_report *report, psc_job *job, const char *path);
  } KINDS[] = {{"mesh", "The mesh", show_mesh},
               {"problem", "The problem", show_problem},
               {"prior", "The prior", show_prior},
               {"field", "Fields", show_fields},
               {"map", "The mode of the posterior", show_fields},
               {"snapshots", "The local functions", show_basis},
               {"rule", "The separation", show_basis},
               {"basis", "The separated basis", show_basis},
               {"correction", "The correction of a multiscale model", show_correction},
               {"heads", "Heads at the nodes", show_other},
               {"functions", "Basis functions", show_other},
               {"data", "Predicted readings", show_other},
               {NULL, "The variables", show_other}};
  const char *kind;
  size_t row = 0;
  PSC_TRY(psc_kind_of_file(report->scope, path, &kind));
  while (KINDS[row].kind && strcmp(KINDS[row].kind, kind) != 0) row++;

  fprintf(report->page, "<h2>%s in <code>", KINDS[row].heading);
  psc_put_html(report->page, path);
  fputs("</code></h2>\n", report->page);
  /* A file by itself does not say that it is in metres and seconds. */
  const psc_report before = *report;
  PSC_TRY(psc_page_set_units(report, false, NULL));
  PSC_TRY(KINDS[row].show(report, job, path));
  report->pumped = before.pumped;
  report->units = before.units;
  return PSC_OK;
}
