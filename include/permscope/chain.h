/* Chains on disk: finished ones in ArviZ's layout, and the checkpoints of those still running. */
#ifndef PERMSCOPE_CHAIN_H
#define PERMSCOPE_CHAIN_H

#include <permscope/chain/series.h>

typedef struct {
  psc_sampled sampled;
  uint64_t settings; /* the fingerprint of all that decides the draws but their number */
  size_t warmup, thin, step;
  size_t chains, draws;
  double *seeds, *numbers; /* by chain */
} psc_chain_header;

/* One chain of a file. */
typedef struct {
  psc_chain_header header;
  size_t index;
  psc_file *file;
  psc_variable variables[PSC_SERIES];
  int journal; /* holds the draws of a checkpoint; else -1 */
} psc_chain;

void psc_io_chain_header(psc_file *file, psc_chain_header *header);
psc_status psc_chain_open(psc_job *job, const char *path, psc_chain *chain);
/* Reads `columns` values from `column` on, of `draws` draws from `draw` on, a row a draw. Cells
 * must be whole rows of the mesh, or part of one row. */
psc_status psc_chain_read(const psc_chain *chain, size_t series, size_t draw, size_t draws,
                          size_t column, size_t columns, double *values);
/* Writes the last header->draws draws of each chain into a created file. */
psc_status psc_chain_copy(psc_file *file, psc_chain_header *header, const psc_chain *chains);

/* Every chain of some files, or of the runs in progress that will write them. */
typedef struct {
  const psc_sampled *sampled;
  size_t count, total;
  psc_chain *chains;
  size_t *lengths;
} psc_chain_set;

psc_status psc_chain_set_open(psc_job *job, const char *const *paths, size_t count,
                              psc_chain_set *set);
/* Checks that the chains sampled `problem`, which gets their data; they get its design. */
psc_status psc_chain_set_place(psc_scope *scope, psc_chain_set *set, psc_problem *problem);
/* The same columns of every draw of every chain, a row a draw. */
psc_status psc_chain_set_read(const psc_chain_set *set, size_t series, size_t column,
                              size_t columns, double *values);
/* Draw `index` of all `total`. */
psc_status psc_chain_set_draw(const psc_chain_set *set, size_t series, size_t index,
                              double *values);
psc_status psc_chain_set_merge(psc_job *job, const psc_chain_set *set, const char *path);

/* A run in progress keeps OUTPUT.resume/, with a lock, and for each fingerprint of settings a
 * checkpoint and a journal of draws. The journal only grows, and the checkpoint, which is replaced
 * atomically, says how much of it counts. So a kill at any moment loses only recent steps. */
typedef struct {
  psc_job *job;
  const char *output;
  char *folder, *lock_path, *checkpoint_path, *journal_path;
  int lock, journal;
  psc_chain_header *header;
  psc_slot *slots;
  size_t slot_count, record;
  bool saved; /* a checkpoint exists */
} psc_store;

/* Locks the output. If a checkpoint or the output itself holds this run at no more than `steps`,
 * restores the slots and the header's step and draws. */
psc_status psc_store_open(psc_job *job, const char *output, psc_chain_header *header,
                          psc_slot *slots, size_t slot_count, size_t steps, psc_store **store);
psc_status psc_store_append(psc_store *store, const double *record);
psc_status psc_store_checkpoint(psc_store *store);
psc_status psc_store_finish(psc_store *store);
/* The newest checkpoint in a folder, or NULL. */
const char *psc_newest_checkpoint(psc_scope *scope, const char *folder);

#endif
