/* Errors, memory, hashes and threads: what every other layer stands on.
 * The headers in this folder serve the tools. They are not installed and are not a promise. */
#ifndef PERMSCOPE_BASE_H
#define PERMSCOPE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The first three double as exit codes. PSC_DONE ends a tool early and well, as --help does. */
typedef enum { PSC_OK = 0, PSC_FAILED = 1, PSC_USAGE = 2, PSC_DONE } psc_status;

/* Limits on input sizes; docs/long-runs.md repeats them. */
enum {
  PSC_MAX_SIDE = 4096,
  PSC_MAX_CELLS = 2048 * 2048,
  PSC_MAX_READINGS = 10000000,
  PSC_MAX_LINE = 1 << 20,
  PSC_MAX_DRAWS = 10000000
};

#define PSC_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define PSC_COUNT(array) (sizeof(array) / sizeof *(array))

/* A scope owns allocations, open resources and child scopes, and releases them together, so an
 * early return leaks nothing. It also holds the message of the last failure. */
typedef struct psc_scope psc_scope;
typedef void psc_note_sink(const void *context, const char *text);

psc_scope *psc_scope_new(psc_note_sink *sink, const void *context);
/* A child shares its parent's message and notes, and dies with it at the latest. */
psc_scope *psc_scope_child(psc_scope *parent);
void psc_scope_free(psc_scope *scope);
/* Releases run newest first. If this fails, it has already released the resource. */
psc_status psc_defer(psc_scope *scope, void (*release)(void *), void *resource);

/* Zeroed and aligned for any vector unit. NULL, with a message, if the memory is not there. */
void *psc_alloc(psc_scope *scope, size_t count, size_t size);
char *psc_format(psc_scope *scope, const char *format, ...) PSC_PRINTF(2, 3);
/* The memory that this process may still take. */
double psc_bytes_available(void);
/* Fails if `bytes` more would not fit in that. */
psc_status psc_memory_check(psc_scope *scope, double bytes, const char *purpose);
/* The address space that OpenBLAS takes for each thread that calls it. */
#define PSC_BLAS_BYTES 140e6
/* The bytes that control groups of either version allow, by the kernel's files under `root`. */
double psc_cgroup_limit(const char *root);

void psc_set_message(psc_scope *scope, const char *format, ...) PSC_PRINTF(2, 3);
const char *psc_message(const psc_scope *scope);
/* Tells the user something that does not stop the work. */
void psc_note(const psc_scope *scope, const char *format, ...) PSC_PRINTF(2, 3);

#define PSC_FAIL(scope, ...) (psc_set_message(scope, __VA_ARGS__), PSC_FAILED)
#define PSC_MISUSE(scope, ...) (psc_set_message(scope, __VA_ARGS__), PSC_USAGE)
#define PSC_TRY(call)                                                                              \
  do {                                                                                             \
    const psc_status status_ = (call);                                                             \
    if (status_ != PSC_OK) return status_;                                                         \
  } while (0)
/* As PSC_TRY, and puts the file or flag `place` before the message. */
#define PSC_TRY_AT(scope, place, call)                                                             \
  do {                                                                                             \
    const psc_status status_ = (call);                                                             \
    if (status_ != PSC_OK) {                                                                       \
      psc_set_message(scope, "%s: %s", place, psc_message(scope));                                 \
      return status_;                                                                              \
    }                                                                                              \
  } while (0)
#define PSC_NEED(pointer)                                                                          \
  do {                                                                                             \
    if ((pointer) == NULL) return PSC_FAILED;                                                      \
  } while (0)
#define PSC_NEW(scope, pointer, count)                                                             \
  PSC_NEED((pointer) = psc_alloc(scope, count, sizeof *(pointer)))

/* Text that grows. Start it as {scope}; `text` is NULL until something is added. */
typedef struct {
  psc_scope *scope;
  char *text;
  size_t length, capacity;
} psc_text;

psc_status psc_append(psc_text *text, const char *format, ...) PSC_PRINTF(2, 3);

/* Fingerprints catch mix-ups of files; they are no defence against forgery. */
#define PSC_HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t psc_hash(uint64_t hash, const void *bytes, size_t size);
uint64_t psc_hash_values(uint64_t hash, const double *values, size_t count);
uint64_t psc_hash_word(uint64_t hash, uint64_t word);

/* Work shared among threads. `prepare` makes one worker's state, on the calling thread; `run`
 * then does one item, and must give the same result on any worker. */
typedef struct {
  psc_status (*prepare)(psc_scope *scope, const void *job, void **worker);
  void (*run)(void *worker, size_t item);
} psc_work;

typedef struct {
  const psc_work *work;
  size_t size;
  void **workers;
} psc_team;

/* Holds the user's OMP_NUM_THREADS where that had to be set to 1. */
#define PSC_THREADS_VARIABLE "PERMSCOPE_THREADS"

/* One worker a core (or OMP_NUM_THREADS), and no more than `most`. */
psc_status psc_team_new(psc_scope *scope, const psc_work *work, const void *job, size_t most,
                        psc_team *team);
void psc_team_run(const psc_team *team, size_t count);

double psc_wall_seconds(void);
double psc_thread_seconds(void);

static inline size_t psc_min(size_t a, size_t b) {
  return a < b ? a : b;
}

static inline size_t psc_max(size_t a, size_t b) {
  return a > b ? a : b;
}

static inline size_t psc_round_up(size_t value, size_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

/* Entries in a packed lower triangle, and so the offset of row n in a larger one. */
static inline size_t psc_triangle(size_t n) {
  return n * (n + 1) / 2;
}

#endif
