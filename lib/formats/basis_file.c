#include <permscope/formats.h>

#include <string.h>

static const char *const KINDS[] = {"snapshots", "rule", "basis"};
static const char *const ACCEPTED[] = {"snapshots rule basis", "rule basis", "basis"};

/* A dimension whose length the others imply. */
static void implied(psc_file *file, const char *name, size_t length) {
  size_t found = length;
  psc_io_dimension(file, name, &found, length);
  psc_file_require(file, found == length, name);
}

static void transfer_types(psc_file *file, psc_basis *basis) {
  psc_io_count(file, "ratio_x", &basis->rx, PSC_MAX_SIDE);
  psc_io_count(file, "ratio_y", &basis->ry, PSC_MAX_SIDE);
  psc_io_flag(file, "positional", &basis->positional);
  psc_io_dimension(file, "type", &basis->types, 2 * (size_t)PSC_MAX_CELLS);
  psc_io_dimension(file, "function", &basis->functions, PSC_MAX_FUNCTIONS);
  psc_file_require(file,
                   basis->rx > 0 && basis->ry > 0 && basis->types > 0 && basis->functions > 0 &&
                       basis->functions <= 2 * (basis->rx + basis->ry),
                   "its sizes");
  implied(file, "column", 2 * basis->rx);
  implied(file, "row", 2 * basis->ry);
  implied(file, "node", psc_basis_nodes(basis));
  psc_io_indices(file, "cells_x", "type", &basis->nx, 2 * basis->rx + 1,
                 "cells of a neighbourhood along x");
  psc_io_indices(file, "cells_y", "type", &basis->ny, 2 * basis->ry + 1,
                 "cells of a neighbourhood along y");
  psc_io_doubles(file, "width_x", "type column", &basis->hx, "cell widths");
  psc_io_doubles(file, "width_y", "type row", &basis->hy, "cell heights");
  for (size_t type = 0; type < basis->types && file->status == PSC_OK; type++) {
    const psc_patch patch = psc_basis_patch(basis, type);
    bool valid = patch.nx > 0 && patch.ny > 0;
    for (size_t i = 0; i < patch.nx; i++) valid &= patch.hx[i] > 0;
    for (size_t j = 0; j < patch.ny; j++) valid &= patch.hy[j] > 0;
    psc_file_require(file, valid, "a neighbourhood's cells");
  }
}

static void transfer(psc_file *file, psc_basis_stage stage, psc_basis *basis) {
  transfer_types(file, basis);
  psc_io_doubles(file, "eigenvalue", "type function", &basis->eigenvalues,
                 "of the local spectral problem");
  psc_io_doubles(file, "reference", "type function node", &basis->reference,
                 "local functions at the reference field");
  if (stage == PSC_SNAPSHOTS) return;
  psc_io_number(file, "trained_variance", &basis->trained_on[0]);
  psc_io_number(file, "trained_cells_x", &basis->trained_on[1]);
  psc_io_number(file, "trained_cells_y", &basis->trained_on[2]);
  psc_io_dimension(file, "term", &basis->terms, PSC_MAX_TERMS);
  implied(file, "terms_used", basis->terms + 1);
  implied(file, "cell", psc_basis_cells(basis));
  psc_io_doubles(file, "selected", "type term cell", &basis->selected,
                 "kappa of the greedy samples");
  psc_io_doubles(file, "mode", "type term node", &basis->modes,
                 "separated terms of the ensemble problem");
  psc_io_doubles(file, "residual", "type terms_used", &basis->residuals,
                 "largest dual norm over the samples");
  if (stage == PSC_BASIS)
    psc_io_doubles(file, "part", "type term function node", &basis->parts,
                   "physical parts of each function");
}

psc_status psc_basis_read(psc_job *job, const char *path, psc_basis_stage stage, psc_basis *basis) {
  psc_file *file;
  *basis = (psc_basis){0};
  PSC_TRY(psc_file_open(job, path, ACCEPTED[stage], &file));
  while (stage < PSC_BASIS && strcmp(file->kind, KINDS[stage]) != 0) stage++;
  transfer(file, stage, basis);
  return psc_file_close(file);
}

psc_status psc_basis_write(psc_job *job, const char *path, psc_basis_stage stage,
                           psc_basis *basis) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, KINDS[stage], &file));
  transfer(file, stage, basis);
  return psc_file_commit(file);
}

uint64_t psc_basis_fingerprint(const psc_basis *basis, bool with_terms) {
  const size_t size = basis->types * basis->functions * psc_basis_nodes(basis);
  const uint64_t hash = psc_hash_values(PSC_HASH_START, basis->reference, size);
  return with_terms && basis->parts ? psc_hash_values(hash, basis->parts, basis->terms * size)
                                    : hash;
}
