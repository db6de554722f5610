/* The lock, checkpoint and journal of a run in progress. */
#include <permscope/chain.h>

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOCK_ATTEMPTS = 100 };

static bool ends_with(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static void close_listing(void *listing) {
  closedir(listing);
}

/* The next file in a listing with this ending, or NULL. */
static const char *next_file(psc_scope *scope, DIR *listing, const char *folder,
                             const char *ending) {
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (ends_with(entry->d_name, ending)) return psc_format(scope, "%s/%s", folder, entry->d_name);
  return NULL;
}

const char *psc_newest_checkpoint(psc_scope *scope, const char *folder) {
  DIR *listing = opendir(folder);
  if (!listing) return NULL;
  const char *newest = NULL;
  double latest = 0;
  for (const char *path; (path = next_file(scope, listing, folder, ".checkpoint"));) {
    struct stat about;
    if (stat(path, &about) != 0) continue;
    const double changed = (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec;
    if (changed < latest) continue;
    latest = changed;
    newest = path;
  }
  closedir(listing);
  return newest;
}

/* Leaves nothing behind unless there is something to resume. */
static void release(void *resource) {
  psc_store *store = resource;
  if (store->journal >= 0) close(store->journal);
  if (!store->saved) unlink(store->journal_path);
  unlink(store->lock_path);
  rmdir(store->folder);
  close(store->lock);
}

static psc_status lock(psc_store *store) {
  psc_scope *scope = store->job->scope;
  for (size_t attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    if (mkdir(store->folder, 0777) != 0 && errno != EEXIST) break;
    store->lock = open(store->lock_path, O_RDWR | O_CREAT, 0666);
    if (store->lock < 0 && errno == ENOENT) continue; /* the last holder removed the folder */
    if (store->lock < 0) break;
    const bool locked = fcntl(store->lock, F_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0;
    if (!locked && (errno == EACCES || errno == EAGAIN)) {
      close(store->lock);
      return PSC_FAIL(
          scope, "%s: another process is writing this chain; wait for it, or choose another output",
          store->output);
    }
    if (!locked)
      psc_note(scope, "warning: %s: this file system has no locks, so run only one process on it",
               store->output);
    /* The holder before us may have removed the file between our opening and locking it. */
    struct stat ours, named;
    if (fstat(store->lock, &ours) == 0 && stat(store->lock_path, &named) == 0 &&
        ours.st_ino == named.st_ino)
      return psc_defer(scope, release, store);
    close(store->lock);
  }
  return PSC_FAIL(scope, "%s: cannot write: %s", store->folder, strerror(errno));
}

/* Removes what a kill left half written, and mentions the checkpoints of other runs. */
static psc_status tidy(psc_store *store) {
  psc_scope *scope = store->job->scope;
  DIR *listing = opendir(store->folder);
  if (!listing) return PSC_FAIL(scope, "%s: cannot read: %s", store->folder, strerror(errno));
  PSC_TRY(psc_defer(scope, close_listing, listing));
  for (const char *path; (path = next_file(scope, listing, store->folder, ".tmp"));) unlink(path);
  rewinddir(listing);
  for (const char *path; (path = next_file(scope, listing, store->folder, ".checkpoint"));)
    if (strcmp(path, store->checkpoint_path) != 0)
      psc_note(scope,
               "%s is from other inputs or settings; it is kept, and its own command resumes it",
               path);
  return PSC_OK;
}

static psc_status write_record(const psc_store *store, size_t draw, const double *record) {
  const size_t bytes = store->record * sizeof *record;
  for (size_t done = 0; done < bytes;) {
    const ssize_t more = pwrite(store->journal, (const char *)record + done, bytes - done,
                                (off_t)(draw * bytes + done));
    if (more < 0)
      return PSC_FAIL(store->job->scope,
                      "%s: cannot write: %s; make room, and the same command resumes",
                      store->journal_path, strerror(errno));
    done += (size_t)more;
  }
  return PSC_OK;
}

psc_status psc_store_append(psc_store *store, const double *record) {
  return write_record(store, store->header->draws++, record);
}

static void transfer_slot(psc_file *file, psc_slot *slot) {
  char dimension[64];
  snprintf(dimension, sizeof dimension, "%s_entry", slot->name);
  size_t length = slot->count;
  while (file->writing && slot->elastic && length > 0 && slot->values[length - 1] == 0) length--;

  psc_io_dimension(file, dimension, &length, slot->count);
  psc_file_require(file, slot->elastic || length == slot->count, slot->name);
  if (length > 0) psc_io_doubles(file, slot->name, dimension, &slot->values, "for resuming");
  /* Room that is never written to takes no memory. */
  for (size_t k = length; k < slot->count; k++)
    if (slot->values[k] != 0) slot->values[k] = 0;
}

static void transfer_slots(psc_file *file, const psc_store *store) {
  psc_io_group(file, "sampler_state");
  for (size_t s = 0; s < store->slot_count; s++) transfer_slot(file, &store->slots[s]);
  psc_io_group(file, NULL);
}

static psc_status restore(psc_store *store, const psc_chain *chain) {
  transfer_slots(chain->file, store);
  PSC_TRY(chain->file->status);
  const psc_chain_header *found = &chain->header;
  psc_sampled *sampled = &store->header->sampled;
  const size_t due = found->step > store->header->warmup
                         ? (found->step - store->header->warmup) / store->header->thin
                         : 0;
  psc_file_require(chain->file, found->draws == due && psc_sampled_same(&found->sampled, sampled),
                   "its counts");
  PSC_TRY(chain->file->status);

  /* A chain goes on with the series that it began with. */
  sampled->series_count = found->sampled.series_count;
  memcpy(sampled->series, found->sampled.series, sizeof sampled->series);
  store->record = psc_record_size(sampled);
  store->header->step = found->step;
  store->header->draws = found->draws;
  double *record;
  PSC_NEW(store->job->scope, record, store->record);
  for (size_t draw = 0; chain->journal < 0 && draw < found->draws; draw++) {
    for (size_t s = 0; s < PSC_SERIES; s++)
      if (psc_has_series(sampled, s))
        PSC_TRY(psc_chain_read(chain, s, draw, 1, 0, psc_series_width(sampled, s),
                               record + psc_series_offset(sampled, s)));
    PSC_TRY(write_record(store, draw, record));
  }
  return PSC_OK;
}

/* A short run of the same chain must not cost the user a long one. */
static psc_status keep_longer(const psc_store *store, size_t steps) {
  psc_scope *scope = store->job->scope;
  const char *kept = psc_format(scope, "%s.%zu-steps", store->output, steps);
  PSC_NEED(kept);
  if (rename(store->output, kept) != 0)
    return PSC_FAIL(scope, "%s: cannot write: %s", kept, strerror(errno));
  psc_note(scope, "%s had more steps, and is kept as %s", store->output, kept);
  return PSC_OK;
}

/* A study moves the chains that it no longer matches to OUTPUT.stale/. One of them may be ours. */
static psc_status take_back(psc_job *aside, const psc_store *store) {
  const char *folder = psc_format(aside->scope, "%s.stale", store->output);
  PSC_NEED(folder);
  DIR *listing = access(store->output, F_OK) == 0 ? NULL : opendir(folder);
  if (!listing) return PSC_OK;
  PSC_TRY(psc_defer(aside->scope, close_listing, listing));

  for (const char *path; (path = next_file(aside->scope, listing, folder, ".nc"));) {
    psc_job look = {.scope = psc_scope_child(aside->scope)};
    PSC_NEED(look.scope);
    psc_chain chain;
    const bool ours = psc_chain_open(&look, path, &chain) == PSC_OK &&
                      chain.header.settings == store->header->settings;
    psc_scope_free(look.scope);
    if (ours && rename(path, store->output) == 0) break;
  }
  rmdir(folder);
  return PSC_OK;
}

static psc_status resume(psc_store *store, size_t steps) {
  /* The earlier command is no part of the history: the result is that of this one alone. */
  psc_job aside = {.scope = psc_scope_child(store->job->scope)};
  PSC_NEED(aside.scope);
  PSC_TRY(take_back(&aside, store));
  psc_chain chain;
  if (store->saved) {
    PSC_TRY(psc_chain_open(&aside, store->checkpoint_path, &chain));
    psc_file_require(chain.file, chain.header.settings == store->header->settings,
                     "it is another run's");
    if (chain.header.step > steps)
      return PSC_FAIL(aside.scope,
                      "%s: already at step %zu; ask for more steps, or remove it to start again",
                      store->checkpoint_path, chain.header.step);
    PSC_TRY(restore(store, &chain));
  } else if (psc_chain_open(&aside, store->output, &chain) == PSC_OK) {
    if (chain.header.settings != store->header->settings)
      psc_note(aside.scope,
               "%s has other inputs or settings (the warm-up is one), so this run starts anew and "
               "will replace it",
               store->output);
    else
      PSC_TRY(chain.header.step > steps ? keep_longer(store, chain.header.step)
                                        : restore(store, &chain));
  }
  psc_scope_free(aside.scope);
  return PSC_OK;
}

psc_status psc_store_open(psc_job *job, const char *output, psc_chain_header *header,
                          psc_slot *slots, size_t slot_count, size_t steps, psc_store **store) {
  psc_scope *scope = job->scope;
  psc_store *s;
  PSC_NEW(scope, s, 1);
  *s = (psc_store){.job = job,
                   .output = output,
                   .journal = -1,
                   .header = header,
                   .slots = slots,
                   .slot_count = slot_count,
                   .record = psc_record_size(&header->sampled),
                   .saved = true};
  PSC_NEED(s->folder = psc_format(scope, "%s.resume", output));
  PSC_NEED(s->lock_path = psc_format(scope, "%s/lock", s->folder));
  PSC_NEED(s->checkpoint_path =
               psc_format(scope, "%s/%016" PRIx64 ".checkpoint", s->folder, header->settings));
  PSC_NEED(s->journal_path = psc_format(scope, "%s.draws", s->checkpoint_path));
  PSC_TRY(lock(s));
  s->saved = access(s->checkpoint_path, F_OK) == 0;
  PSC_TRY(tidy(s));
  s->journal = open(s->journal_path, O_RDWR | O_CREAT, 0666);
  if (s->journal < 0)
    return PSC_FAIL(scope, "%s: cannot write: %s", s->journal_path, strerror(errno));
  *store = s;
  return resume(s, steps);
}

/* Writes a checkpoint, or the finished chain. Either is made inside the folder, which is tidied. */
static psc_status save(psc_store *store, bool finished) {
  psc_job job = *store->job;
  PSC_NEED(job.scope = psc_scope_child(job.scope));
  if (!finished && fsync(store->journal) != 0)
    return PSC_FAIL(job.scope, "%s: cannot write: %s", store->journal_path, strerror(errno));
  psc_file *file;
  PSC_TRY(psc_file_create(&job, store->checkpoint_path, finished ? "chain" : "checkpoint", &file));
  if (finished) {
    psc_file journal = {.scope = job.scope, .path = store->checkpoint_path};
    const psc_chain chain = {.header = *store->header, .file = &journal, .journal = store->journal};
    file->path = store->output;
    PSC_TRY(psc_chain_copy(file, store->header, &chain));
  } else {
    psc_io_chain_header(file, store->header);
  }
  transfer_slots(file, store);
  PSC_TRY(psc_file_commit(file));
  psc_scope_free(job.scope);
  return PSC_OK;
}

psc_status psc_store_checkpoint(psc_store *store) {
  PSC_TRY(save(store, false));
  store->saved = true;
  return PSC_OK;
}

psc_status psc_store_finish(psc_store *store) {
  /* If writing the chain fails, no step is lost. */
  PSC_TRY(psc_store_checkpoint(store));
  PSC_TRY(save(store, true));
  store->saved = unlink(store->checkpoint_path) != 0;
  return PSC_OK;
}
