#include <permscope/chain.h>

#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

/* A chain that is not finished yet is found through its checkpoint. */
static psc_status open_one(psc_job *job, const char *path, psc_chain *chain) {
  struct stat about;
  const bool exists = stat(path, &about) == 0;
  const char *folder = exists ? path : psc_format(job->scope, "%s.resume", path);
  PSC_NEED(folder);
  const char *checkpoint = psc_newest_checkpoint(job->scope, folder);
  PSC_TRY(psc_chain_open(job, checkpoint ? checkpoint : path, chain));
  if (chain->journal >= 0)
    psc_note(job->scope, "%s: a run in progress, with %zu draws at step %zu", path,
             chain->header.draws, chain->header.step);
  return PSC_OK;
}

static psc_status admit(psc_scope *scope, psc_chain_set *set, const psc_chain *chain) {
  const psc_chain_header *header = &chain->header;
  const char *path = chain->file->path;
  for (const psc_chain *other = set->chains; other < set->chains + set->count; other++) {
    const psc_sampled *a = &header->sampled, *b = &other->header.sampled;
    PSC_TRY(psc_need_mesh(scope, path, &a->mesh, &b->mesh));
    if (!psc_sampled_same(a, b))
      return PSC_FAIL(
          scope,
          "%s: samples another posterior than %s (the problem, data, prior or model differ); "
          "summarise them apart",
          path, other->file->path);
    if (header->seeds[chain->index] == other->header.seeds[other->index] &&
        header->numbers[chain->index] == other->header.numbers[other->index] &&
        strcmp(a->sampler, b->sampler) == 0)
      return PSC_FAIL(scope,
                      "%s: has the same seed and chain number as %s, so they are not independent; "
                      "give each its own chain number",
                      path, other->file->path);
  }
  set->lengths[set->count] = header->draws;
  set->total += header->draws;
  set->chains[set->count++] = *chain;
  return PSC_OK;
}

psc_status psc_chain_set_open(psc_job *job, const char *const *paths, size_t count,
                              psc_chain_set *set) {
  struct rlimit files; /* all stay open, and a cluster's worth passes the usual soft limit */
  if (getrlimit(RLIMIT_NOFILE, &files) == 0)
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
  psc_chain *opened;
  size_t chains = 0;
  *set = (psc_chain_set){0};
  PSC_NEW(job->scope, opened, count);
  for (size_t f = 0; f < count; f++) {
    PSC_TRY(open_one(job, paths[f], &opened[f]));
    chains += opened[f].header.chains;
  }
  PSC_NEW(job->scope, set->chains, chains);
  PSC_NEW(job->scope, set->lengths, chains);
  for (psc_chain *chain = opened; chain < opened + count; chain++)
    for (; chain->header.draws > 0 && chain->index < chain->header.chains; chain->index++)
      PSC_TRY(admit(job->scope, set, chain));
  if (set->count == 0)
    return PSC_FAIL(job->scope, "%s: no draws yet; try again after the warm-up", paths[0]);
  psc_sampled *shared;
  PSC_NEW(job->scope, shared, 1);
  *shared = set->chains->header.sampled;
  for (size_t c = 1; c < set->count && !shared->design.clock; c++)
    *shared = set->chains[c].header.sampled;
  for (size_t c = 0; c < set->count; c++)
    psc_keep_shared_series(shared, &set->chains[c].header.sampled);
  set->sampled = shared;
  return PSC_OK;
}

psc_status psc_chain_set_place(psc_scope *scope, psc_chain_set *set, psc_problem *problem) {
  psc_sampled *placed;
  PSC_NEW(scope, placed, 1);
  *placed = *set->sampled;
  PSC_TRY(psc_sampled_match(scope, placed, problem));
  placed->wells = problem->test_count > 0 ? problem->point_count : 0;
  placed->well_names = problem->well_names;
  set->sampled = placed;
  return psc_sampled_place(scope, problem, placed);
}

psc_status psc_chain_set_read(const psc_chain_set *set, size_t series, size_t column,
                              size_t columns, double *values) {
  /* HDF5 keeps a record of every chunk that one call touches. */
  const size_t most = 1024;
  for (size_t c = 0; c < set->count; c++)
    for (size_t draw = 0; draw < set->lengths[c]; draw += most) {
      const size_t draws = psc_min(most, set->lengths[c] - draw);
      PSC_TRY(psc_chain_read(&set->chains[c], series, draw, draws, column, columns, values));
      values += draws * columns;
    }
  return PSC_OK;
}

psc_status psc_chain_set_draw(const psc_chain_set *set, size_t series, size_t index,
                              double *values) {
  size_t c = 0;
  for (; index >= set->lengths[c]; c++) index -= set->lengths[c];
  return psc_chain_read(&set->chains[c], series, index, 1, 0,
                        psc_series_width(set->sampled, series), values);
}

psc_status psc_chain_set_merge(psc_job *job, const psc_chain_set *set, const char *path) {
  psc_chain_header header = set->chains->header;
  header.sampled = *set->sampled;
  header.chains = set->count;
  header.settings = 0;
  PSC_NEW(job->scope, header.seeds, set->count);
  PSC_NEW(job->scope, header.numbers, set->count);
  for (size_t c = 0; c < set->count; c++) {
    const psc_chain *chain = &set->chains[c];
    header.seeds[c] = chain->header.seeds[chain->index];
    header.numbers[c] = chain->header.numbers[chain->index];
    header.draws = psc_min(header.draws, set->lengths[c]);
  }
  if (header.draws * set->count < set->total)
    psc_note(job->scope,
             "%s: ArviZ needs chains of one length, so it holds the last %zu draws of each", path,
             header.draws);
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "chain", &file));
  PSC_TRY(psc_chain_copy(file, &header, set->chains));
  return psc_file_commit(file);
}
