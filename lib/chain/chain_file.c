#include <permscope/chain.h>

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Draws are copied, and chunked, this many at a time, or fewer if they are large. */
enum { BLOCK_DRAWS = 32, BLOCK_VALUES = 1 << 19, CHUNK_WIDTH = 256 };

void psc_io_chain_header(psc_file *file, psc_chain_header *header) {
  psc_io_sampled(file, &header->sampled);
  psc_io_hash(file, "settings_fingerprint", &header->settings);
  psc_io_count(file, "warmup", &header->warmup, SIZE_MAX);
  psc_io_count(file, "thin", &header->thin, SIZE_MAX);
  psc_io_count(file, "steps", &header->step, SIZE_MAX);
  psc_io_count(file, "draws", &header->draws, PSC_MAX_DRAWS);
  psc_io_dimension(file, "chain", &header->chains, PSC_MAX_DRAWS);
  psc_file_require(file, header->chains > 0, "it has no chain");
  psc_io_doubles(file, "seed", "chain", &header->seeds, "seed of the sampler");
  psc_io_doubles(file, "number", "chain", &header->numbers, "number of the chain");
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
    /* ArviZ takes every other variable here for draws. */
    psc_io_label(file, NULL, "coordinates", "x_bounds y_bounds");
    psc_io_counter(file, "facies", &sampled->facies, SIZE_MAX);
    psc_io_counter(file, "well", &sampled->wells, SIZE_MAX);
    psc_io_counter(file, "layer", &sampled->stack.count, SIZE_MAX);
    if (psc_has_series(sampled, PSC_LOG_LENGTH))
      psc_io_counter(file, "axis", &(size_t){2}, SIZE_MAX);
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
    const psc_series_info about = psc_series_about(s), *info = &about;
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
    /* xarray then reads the counts as the booleans that ArviZ expects. */
    if (s == PSC_DIVERGING) psc_io_label(file, info->name, "dtype", "bool");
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
  const size_t record = psc_record_size(&chain->header.sampled) * sizeof(double);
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
  const size_t record = psc_record_size(&chain->header.sampled), bytes = columns * sizeof *values;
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
    return read_journal(
        chain, draw * psc_record_size(sampled) + psc_series_offset(sampled, series) + column, draws,
        columns, values);
  size_t start[4] = {chain->index, draw, column}, count[4] = {1, draws, columns};
  if (psc_series_about(series).extent == PSC_ON_CELLS) {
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
  /* As coordinates, they are not taken for data that the model should predict. */
  psc_io_label(file, "observed", "coordinates", "use sigma");
  psc_io_group(file, NULL);
  double *block;
  PSC_NEW(file->scope, block, psc_max(BLOCK_VALUES, psc_record_size(&header->sampled)));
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
