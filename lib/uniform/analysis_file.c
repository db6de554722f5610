/* The file of a uniform analysis: a group for each candidate. */
#include <permscope/uniform.h>

#include <string.h>

enum { MOST_LATENT = 4096 };

static void transfer_unknown(psc_file *file, psc_unknown unknown, psc_uniform_fit *fit) {
  const psc_unknown_info *info = &psc_unknown_table[unknown];
  psc_scalar_prior *scalar = &fit->scalar_priors[unknown];
  if (file->writing ? scalar->count == 0 : !psc_io_has(file, info->name)) return;

  char prefix[64], shape[96];
  snprintf(prefix, sizeof prefix, "%s_", info->name);
  snprintf(shape, sizeof shape, "draw %sentry", prefix);
  psc_io_scalar_prior(file, prefix, scalar);
  psc_io_doubles(file, info->name, shape, &fit->draws[unknown], info->meaning);
  psc_file_require(file, scalar->count > 0 && scalar->start, info->name);
}

/* A row of the table of terms. Each of the two factors takes the last four columns. */
enum { COMPONENT, ROW, SCALES, COEFFICIENT, SHAPE, ENTRY, KNOT, WIDTH };
enum { FACTOR_COLUMNS = 4, TERM_COLUMNS = SHAPE + 2 * FACTOR_COLUMNS };

static void pack_term(size_t component, const psc_map_term *term, double *row) {
  row[COMPONENT] = (double)component;
  row[ROW] = (double)term->row;
  row[SCALES] = term->scales;
  row[COEFFICIENT] = term->coefficient;
  for (const psc_factor *f = term->factors; f < term->factors + 2; f++, row += FACTOR_COLUMNS) {
    row[SHAPE] = f->shape;
    row[ENTRY] = (double)f->entry;
    row[KNOT] = f->knot;
    row[WIDTH] = f->width;
  }
}

static bool is_index(double value, size_t bound) {
  return value >= 0 && value < (double)bound;
}

static bool unpack_term(const double *row, psc_mixture *proposal) {
  const size_t n = proposal->dimension;
  if (!psc_all_finite(TERM_COLUMNS, row) || !is_index(row[COMPONENT], proposal->count) ||
      !is_index(row[ROW], n))
    return false;
  psc_transport *map = &proposal->maps[(size_t)row[COMPONENT]];
  if (map->term_count == PSC_MOST_TERMS_A_ROW * n) return false;
  psc_map_term *term = &map->terms[map->term_count++];
  *term = (psc_map_term){
      .row = (size_t)row[ROW], .scales = row[SCALES] != 0, .coefficient = row[COEFFICIENT]};
  for (psc_factor *f = term->factors; f < term->factors + 2; f++, row += FACTOR_COLUMNS) {
    if (!is_index(row[SHAPE], PSC_FACTOR_SHAPES) || !is_index(row[ENTRY], n)) return false;
    *f = (psc_factor){(psc_factor_shape)row[SHAPE], (size_t)row[ENTRY], row[KNOT], row[WIDTH]};
    if (f->shape != PSC_CONSTANT_FACTOR && f->entry < term->row) return false;
  }
  return term == map->terms || term[-1].row >= term->row;
}

static psc_status table_new(psc_scope *scope, size_t terms, double **table) {
  PSC_NEW(scope, *table, terms * TERM_COLUMNS);
  return PSC_OK;
}

static void transfer_terms(psc_file *file, psc_mixture *proposal) {
  size_t count = 0, columns = TERM_COLUMNS;
  double *table = NULL;
  for (size_t k = 0; k < proposal->count; k++) count += proposal->maps[k].term_count;
  if (file->writing ? count == 0 : !psc_io_has(file, "proposal_term")) return;
  psc_io_dimension(file, "term", &count,
                   PSC_MOST_TERMS_A_ROW * proposal->count * proposal->dimension);
  psc_io_dimension(file, "term_column", &columns, TERM_COLUMNS);
  psc_file_require(file, columns == TERM_COLUMNS, "proposal_term");
  if (file->status == PSC_OK) file->status = table_new(file->scope, count, &table);
  if (file->status != PSC_OK) return;

  for (size_t k = 0, packed = 0; k < proposal->count; k++)
    for (size_t t = 0; t < proposal->maps[k].term_count; t++)
      pack_term(k, &proposal->maps[k].terms[t], table + packed++ * TERM_COLUMNS);
  psc_io_doubles(file, "proposal_term", "term term_column", &table,
                 "what bends it: component, row, whether it scales, coefficient, and the shape, "
                 "entry, knot and width of two factors");
  for (size_t t = 0; !file->writing && file->status == PSC_OK && t < count; t++)
    psc_file_require(file, unpack_term(table + t * TERM_COLUMNS, proposal), "proposal_term");
}

static bool are_distinct(size_t count, const size_t *values) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++)
      if (values[i] == values[j]) return false;
  return true;
}

static void transfer_proposal(psc_file *file, psc_mixture *proposal) {
  size_t dimension = proposal->dimension, count = proposal->count;
  psc_io_dimension(file, "latent", &dimension, MOST_LATENT);
  psc_io_dimension(file, "latent_row", &dimension, MOST_LATENT);
  psc_io_dimension(file, "component", &count, PSC_MOST_COMPONENTS);
  if (!file->writing && file->status == PSC_OK)
    file->status = psc_mixture_new(file->scope, dimension, proposal);
  psc_io_doubles(file, "proposal_weight", "component", &proposal->weights,
                 "of a Student density that proposes latent values");
  psc_io_doubles(file, "proposal_step", "component", &proposal->steps, "of its Hamiltonian moves");
  size_t *orders = proposal->orders;
  psc_io_indices(file, "proposal_order", "component latent", &orders, dimension,
                 "the order of the latent values in all that follows");
  psc_io_doubles(file, "proposal_centre", "component latent", &proposal->centres, "its centre");
  psc_io_doubles(file, "proposal_root", "component latent_row latent", &proposal->roots,
                 "the lower Cholesky factor of its inverse scale matrix");
  psc_io_doubles(file, "proposal_straight_root", "component latent_row latent",
                 &proposal->straight_roots, "the same, were it not bent");
  if (file->status != PSC_OK) return;
  proposal->count = count;
  for (size_t k = 0; k < count * dimension; k++) proposal->orders[k] = orders[k];
  for (size_t k = 0; k < count; k++) {
    psc_file_require(file, are_distinct(dimension, proposal->maps[k].order), "proposal_order");
    psc_file_require(file, proposal->steps[k] > 0, "proposal_step");
  }
  transfer_terms(file, proposal);
  if (!file->writing) psc_mixture_finish(proposal);
}

static void transfer_fit(psc_file *file, bool best, psc_uniform_fit *fit) {
  psc_io_group(file, psc_candidate_name(psc_fit_candidate(fit)).text);
  if (file->writing || psc_io_has_attribute(file, "allowed")) {
    psc_io_flag(file, "allowed", &fit->allowed);
    psc_io_flag(file, "fit_tested", &fit->tested);
    transfer_proposal(file, &fit->proposal);
  } else {
    fit->allowed = best;
    fit->tested = true;
  }
  psc_io_number(file, "log_evidence", &fit->log_evidence);
  psc_io_number(file, "probability", &fit->probability);
  psc_io_number(file, "rms", &fit->rms);
  psc_io_number(file, "least_squares_transmissivity", &fit->plain.transmissivity);
  psc_io_number(file, "least_squares_storage", &fit->plain.storage);
  psc_io_number(file, "least_squares_rms", &fit->plain.rms);
  psc_io_flag(file, "adequate", &fit->adequate);
  psc_io_text(file, "verdict", &fit->verdict);
  psc_io_doubles(file, "predicted", "obs", &fit->predicted, "drawdown at the mode");

  for (size_t u = 0; u < PSC_UNKNOWNS; u++) transfer_unknown(file, u, fit);
  psc_file_require(file, fit->scalar_priors[PSC_MEAN_LOG_KAPPA].count == 1, "the transmissivity");
  if (file->status == PSC_OK)
    psc_file_require(file, psc_scalar_priors_check(file->scope, fit->scalar_priors) == PSC_OK,
                     "the priors");
  psc_io_group(file, NULL);
}

static void transfer(psc_file *file, psc_analysis *analysis) {
  const psc_candidate chosen = psc_fit_candidate(&analysis->fits[analysis->best]);
  const psc_candidate_word word = psc_candidate_name(chosen);
  const char *best = psc_aquifer_names[chosen.kind];
  psc_io_text(file, "aquifer", &best);
  if (file->writing || psc_io_has_attribute(file, "candidate")) {
    best = word.text;
    psc_io_text(file, "candidate", &best);
    psc_io_flag(file, "open_kind", &analysis->open_kind);
  }
  if (file->writing || psc_io_has_attribute(file, "response_time"))
    psc_io_number(file, "response_time", &analysis->response_time);
  psc_io_text(file, "table", &analysis->text);
  psc_io_text(file, "warning", &analysis->warning);
  psc_io_hash(file, "problem_fingerprint", &analysis->problem);
  psc_io_counter(file, "draw", &analysis->draws, PSC_MAX_DRAWS);
  psc_io_dimension(file, "obs", &analysis->readings, PSC_MAX_READINGS);

  for (size_t number = 0; !file->writing && number < PSC_CANDIDATES; number++) {
    const psc_candidate candidate = psc_candidate_of(number);
    const psc_candidate_word name = psc_candidate_name(candidate);
    if (!psc_io_has_group(file, name.text)) continue;
    if (strcmp(best, name.text) == 0) analysis->best = analysis->count;
    analysis->fits[analysis->count].kind = candidate.kind;
    analysis->fits[analysis->count++].setting = candidate.setting;
  }
  psc_file_require(file, analysis->count > 0 && analysis->draws > 0, "it has no aquifer");
  for (size_t k = 0; k < analysis->count; k++)
    transfer_fit(file, k == analysis->best, &analysis->fits[k]);
  psc_file_require(file, analysis->fits[analysis->best].allowed, "its best candidate");
}

psc_status psc_analysis_write(psc_job *job, const char *path, psc_analysis *analysis) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "uniform", &file));
  transfer(file, analysis);
  return psc_file_commit(file);
}

psc_status psc_analysis_read(psc_job *job, const char *path, const psc_problem *problem,
                             psc_analysis *analysis) {
  psc_file *file;
  *analysis = (psc_analysis){0};
  PSC_TRY(psc_file_open(job, path, "uniform", &file));
  transfer(file, analysis);
  PSC_TRY(psc_file_close(file));
  if (problem && (analysis->problem != psc_problem_fingerprint(problem) ||
                  analysis->readings != problem->readings.count))
    return PSC_FAIL(job->scope,
                    "%s: fitted to another problem or other data; run aquifer-fit again", path);
  return PSC_OK;
}
