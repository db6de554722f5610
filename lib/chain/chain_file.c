#include <permscope/chain.h>

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Draws are copied, and chunked, this many at a time, or fewer if they are large. */
enum { BLOCK_DRAWS = 32, BLOCK_VALUES = 1 << 19, CHUNK_WIDTH = 256 };

const psc_series_info psc_series_table[PSC_SERIES] = {
    {"posterior", "log_kappa", "natural logarithm of permeability or transmissivity", PSC_ON_CELLS,
     PSC_SINGLE},
    {"posterior", "level", "level function of the facies", PSC_ON_CELLS, PSC_SINGLE},
    {"posterior", "mean_log_kappa", "uniform part of log_kappa", PSC_SCALAR, PSC_DOUBLE},
    {"posterior", "log_storage", "natural logarithm of the storage", PSC_SCALAR, PSC_DOUBLE},
    {"posterior", "noise_scale", "inferred factor of the readings' sigma", PSC_SCALAR, PSC_DOUBLE},
    {"posterior", "facies_value", "log_kappa of a facies", PSC_ON_FACIES, PSC_DOUBLE},
    {"posterior", "facies_area", "area of a facies, padding aside", PSC_ON_FACIES, PSC_DOUBLE},
    {"sample_stats", "misfit", "minus the log likelihood, up to a constant", PSC_SCALAR,
     PSC_DOUBLE},
    {"sample_stats", "lp", "log density of the latent vector, up to a constant", PSC_SCALAR,
     PSC_DOUBLE},
    {"posterior_predictive", "predicted", "predicted head or drawdown", PSC_ON_READINGS,
     PSC_DOUBLE},
    {"posterior_predictive", "observed", "prediction plus measurement error", PSC_ON_READINGS,
     PSC_DOUBLE},
    {"sample_stats", "acceptance_rate", "share of steps accepted since the draw before", PSC_SCALAR,
     PSC_DOUBLE},
    {"sample_stats", "diverging", "divergent trajectories since the draw before", PSC_SCALAR,
     PSC_INTEGER},
    {"sample_stats", "failed", "proposals that overflowed or could not be factored", PSC_SCALAR,
     PSC_INTEGER},
    {"sample_stats", "n_steps", "model evaluations since the draw before", PSC_SCALAR, PSC_DOUBLE},
    {"sample_stats", "step_size", "pCN's beta, or HMC's step", PSC_SCALAR, PSC_DOUBLE},
    {"sample_stats", "kappa_average", "mean of kappa since the draw before", PSC_ON_CELLS,
     PSC_DOUBLE}};

const char *const psc_extent_shapes[PSC_SCALAR + 1] = {"y x", "facies", "obs", ""};

size_t psc_series_width(const psc_sampled *sampled, size_t series) {
  const size_t widths[] = {psc_mesh_cells(&sampled->mesh), sampled->facies, sampled->readings.count,
                           1};
  return psc_has_series(sampled, series) ? widths[psc_series_table[series].extent] : 0;
}

size_t psc_series_offset(const psc_sampled *sampled, size_t series) {
  size_t offset = 0;
  for (size_t s = 0; s < series; s++) offset += psc_series_width(sampled, s);
  return offset;
}

bool psc_sampled_same(const psc_sampled *a, const psc_sampled *b) {
  return a->posterior == b->posterior &&
         ((a->present ^ b->present) & ~((size_t)1 << PSC_KAPPA_AVERAGE)) == 0 &&
         a->facies == b->facies && a->readings.count == b->readings.count &&
         psc_mesh_same(&a->mesh, &b->mesh);
}

void psc_io_sampled(psc_file *file, psc_sampled *sampled) {
  psc_io_mesh(file, &sampled->mesh);
  psc_io_text(file, "model", &sampled->model);
  psc_io_count(file, "functions", &sampled->functions, PSC_MAX_FUNCTIONS);
  psc_io_text(file, "sampler", &sampled->sampler);
  psc_io_hash(file, "posterior_fingerprint", &sampled->posterior);
  psc_io_hash(file, "problem_fingerprint", &sampled->problem);
  psc_io_count(file, "series", &sampled->present, ((size_t)1 << PSC_SERIES) - 1);
  psc_io_flag(file, "fixed_field", &sampled->fixed_field);
  psc_io_dimension(file, "facies", &sampled->facies, PSC_MAX_FACIES);
  size_t interfaces = sampled->facies ? sampled->facies - 1 : 0;
  psc_io_dimension(file, "interface", &interfaces, PSC_MAX_FACIES);
  psc_io_doubles(file, "threshold", "interface", &sampled->thresholds,
                 "level at which the next facies starts");
  psc_io_dimension(file, "obs", &sampled->readings.count, PSC_MAX_READINGS);
  psc_io_indices(file, "use", "obs", &sampled->readings.use, 2, "1 if fitted, 0 if only predicted");
  psc_io_measurements(file, &sampled->readings);
  bool complete = sampled->readings.count > 0 &&
                  interfaces + (sampled->facies > 0) == sampled->facies &&
                  (!sampled->readings.observed || sampled->readings.sigma);
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const bool of_facies = s == PSC_LEVEL || psc_series_table[s].extent == PSC_ON_FACIES;
    if (of_facies) complete &= psc_has_series(sampled, s) == (sampled->facies > 0);
    if (s == PSC_LOG_KAPPA || (s >= PSC_MISFIT && s <= PSC_STEP))
      complete &= psc_has_series(sampled, s);
  }
  psc_file_require(file, complete, "its list of variables");
}

void psc_io_chain_header(psc_file *file, psc_chain_header *header) {
  psc_io_sampled(file, &header->sampled);
  psc_io_hash(file, "settings_fingerprint", &header->settings);
  psc_io_count(file, "warmup", &header->warmup, SIZE_MAX);
  psc_io_count(file, "thin", &header->thin, SIZE_MAX);
  psc_io_count(file, "steps", &header->step, SIZE_MAX);
  psc_io_count(file, "draws", &header->draws, PSC_MAX_DRAWS);
  psc_io_dimension(file, "chain", &header->chains, PSC_MAX_DRAWS);
  psc_file_require(file, header->chains > 0, "it has no chain");
  psc_io_doubles(file, "seed", "chain", &header->seeds, "the sampler's --seed");
  psc_io_doubles(file, "number", "chain", &header->numbers, "the sampler's --chain");
}

void psc_io_slots(psc_file *file, psc_slot *slots, size_t count) {
  psc_io_group(file, "sampler_state");
  for (psc_slot *slot = slots; slot < slots + count; slot++) {
    char dimension[64];
    size_t length = slot->count;
    snprintf(dimension, sizeof dimension, "%s_entry", slot->name);
    psc_io_dimension(file, dimension, &length, slot->count);
    psc_file_require(file, length == slot->count, slot->name);
    psc_io_doubles(file, slot->name, dimension, &slot->values, "for resuming");
  }
  psc_io_group(file, NULL);
}

/* The coordinates that ArviZ expects in each group. */
static void enter_group(psc_file *file, const char *group, psc_chain_header *header) {
  psc_io_group(file, group);
  if (!file->writing || psc_io_has(file, "draw")) return;
  psc_sampled *sampled = &header->sampled;
  size_t *numbers = psc_alloc(file->scope, header->chains, sizeof *numbers);
  if (!numbers) {
    file->status = PSC_FAILED;
    return;
  }
  bool ascending = true;
  for (size_t c = 1; c < header->chains; c++)
    ascending &= header->numbers[c] > header->numbers[c - 1];
  for (size_t c = 0; c < header->chains; c++)
    numbers[c] = ascending ? (size_t)header->numbers[c] : c;
  psc_io_dimension(file, "chain", &header->chains, SIZE_MAX);
  psc_io_indices(file, "chain", "chain", &numbers, SIZE_MAX, "chain");
  psc_io_counter(file, "draw", &header->draws, SIZE_MAX);
  if (strcmp(group, "posterior") == 0) {
    psc_io_mesh(file, &sampled->mesh);
    psc_io_counter(file, "facies", &sampled->facies, SIZE_MAX);
  } else if (strcmp(group, "sample_stats") != 0) {
    psc_io_counter(file, "obs", &sampled->readings.count, SIZE_MAX);
  }
}

static size_t block_draws(size_t width) {
  return psc_max(1, psc_min(BLOCK_DRAWS, BLOCK_VALUES / width));
}

static void bind_series(psc_file *file, psc_chain_header *header,
                        psc_variable variables[PSC_SERIES]) {
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const psc_series_info *info = &psc_series_table[s];
    const size_t width = psc_series_width(&header->sampled, s);
    if (width == 0) continue;
    char shape[32];
    snprintf(shape, sizeof shape, "chain draw %s", psc_extent_shapes[info->extent]);
    /* A summary reads a few columns of many draws, so chunks are narrow and deep. */
    const size_t chunk[] = {1, block_draws(width), info->extent == PSC_ON_CELLS ? 1 : CHUNK_WIDTH,
                            CHUNK_WIDTH};
    enter_group(file, info->group, header);
    variables[s] = psc_io_variable(file, info->name, shape, info->storage,
                                   width > PSC_MAX_FACIES ? chunk : NULL, info->meaning);
    psc_file_require(file,
                     variables[s].lengths[1] == header->draws &&
                         variables[s].size == header->chains * header->draws * width,
                     info->name);
  }
  psc_io_group(file, NULL);
}

static void close_journal(void *resource) {
  close(*(int *)resource);
}

static psc_status open_journal(psc_scope *scope, const char *checkpoint, psc_chain *chain) {
  const char *path = psc_format(scope, "%s.draws", checkpoint);
  int *descriptor;
  PSC_NEED(path);
  PSC_NEW(scope, descriptor, 1);
  chain->journal = *descriptor = open(path, O_RDONLY);
  if (chain->journal < 0) return PSC_FAIL(scope, "%s: cannot read: %s", path, strerror(errno));
  PSC_TRY(psc_defer(scope, close_journal, descriptor));
  struct stat about;
  const size_t record = psc_series_offset(&chain->header.sampled, PSC_SERIES) * sizeof(double);
  if (fstat(chain->journal, &about) == 0 && (size_t)about.st_size >= chain->header.draws * record)
    return PSC_OK;
  return PSC_FAIL(scope, "%s: cut off, so the run cannot go on; remove its folder to start again",
                  path);
}

psc_status psc_chain_open(psc_job *job, const char *path, psc_chain *chain) {
  *chain = (psc_chain){.journal = -1};
  PSC_TRY(psc_file_open(job, path, "chain checkpoint", &chain->file));
  psc_io_chain_header(chain->file, &chain->header);
  PSC_TRY(chain->file->status);
  if (strcmp(chain->file->kind, "checkpoint") == 0) return open_journal(job->scope, path, chain);
  bind_series(chain->file, &chain->header, chain->variables);
  return chain->file->status;
}

static psc_status read_journal(const psc_chain *chain, size_t first, size_t draws, size_t columns,
                               double *values) {
  const size_t record = psc_series_offset(&chain->header.sampled, PSC_SERIES),
               bytes = columns * sizeof *values;
  for (size_t d = 0; d < draws; d++)
    if (pread(chain->journal, values + d * columns, bytes,
              (off_t)((first + d * record) * sizeof *values)) != (ssize_t)bytes ||
        !psc_all_finite(columns, values + d * columns))
      return PSC_FAIL(chain->file->scope, "%s.draws: cut off or damaged", chain->file->path);
  return PSC_OK;
}

psc_status psc_chain_read(const psc_chain *chain, size_t series, size_t draw, size_t draws,
                          size_t column, size_t columns, double *values) {
  const psc_sampled *sampled = &chain->header.sampled;
  if (chain->journal >= 0)
    return read_journal(chain,
                        draw * psc_series_offset(sampled, PSC_SERIES) +
                            psc_series_offset(sampled, series) + column,
                        draws, columns, values);
  size_t start[4] = {chain->index, draw, column}, count[4] = {1, draws, columns};
  if (psc_series_table[series].extent == PSC_ON_CELLS) {
    const size_t nx = sampled->mesh.x.n;
    start[2] = column / nx;
    start[3] = column % nx;
    count[2] = (columns + nx - 1) / nx;
    count[3] = psc_min(columns, nx);
  }
  psc_io_block(chain->file, &chain->variables[series], start, count, values);
  return chain->file->status;
}

psc_status psc_chain_copy(psc_file *file, psc_chain_header *header, const psc_chain *chains) {
  psc_variable variables[PSC_SERIES] = {0};
  psc_io_chain_header(file, header);
  bind_series(file, header, variables);
  enter_group(file, "observed_data", header);
  psc_io_indices(file, "use", "obs", &header->sampled.readings.use, 2,
                 "1 if fitted, 0 if only predicted");
  psc_io_measurements(file, &header->sampled.readings);
  psc_io_group(file, NULL);
  double *block;
  PSC_NEW(file->scope, block,
          psc_max(BLOCK_VALUES, psc_series_offset(&header->sampled, PSC_SERIES)));
  for (size_t s = 0; s < PSC_SERIES; s++) {
    const size_t width = psc_series_width(&header->sampled, s);
    const psc_variable *variable = &variables[s];
    for (size_t c = 0; width > 0 && c < header->chains; c++)
      for (size_t draw = 0; draw < header->draws && file->status == PSC_OK;
           draw += block_draws(width)) {
        const size_t draws = psc_min(block_draws(width), header->draws - draw);
        PSC_TRY(psc_chain_read(&chains[c], s, chains[c].header.draws - header->draws + draw, draws,
                               0, width, block));
        psc_io_block(file, variable, (size_t[]){c, draw, 0, 0},
                     (size_t[]){1, draws, variable->lengths[2], variable->lengths[3]}, block);
      }
  }
  return file->status;
}
