/* A logger's file as a record. Files may be many and long, so only the record outlives this. */
#include "records.h"

#include <math.h>

static psc_status copy_log(psc_scope *scope, const psc_log *log, psc_record *record) {
  *record = (psc_record){.scope = scope,
                         .test = PSC_ANY_TEST,
                         .count = log->count,
                         .scale = log->scale,
                         .shows_hours = log->shows_hours,
                         .from_logger = true,
                         .kind = log->kind,
                         .air = log->air};
  PSC_NEED(record->channel = psc_format(scope, "%s", log->channel));
  PSC_NEW(scope, record->samples, log->count);
  for (size_t k = 0; k < log->count; k++)
    record->samples[k] =
        (psc_sample){log->times[k], log->levels[k], NAN, log->path, (uint32_t)log->lines[k], true};
  return PSC_OK;
}

psc_status psc_record_read_log(psc_job *job, psc_scope *scope, const char *path,
                               const psc_log_request *request, psc_record *record) {
  psc_scope *brief = psc_scope_child(scope);
  psc_log log;
  PSC_NEED(brief);
  PSC_TRY(psc_log_read(brief, path, request, &log));
  const uint64_t of_times = psc_hash_values(PSC_HASH_START, log.times, log.count);
  PSC_TRY(psc_job_inherit(job, "logger", psc_hash_values(of_times, log.levels, log.count), NULL));

  PSC_TRY(copy_log(scope, &log, record));
  record->zoned = request->zone != NULL;
  psc_scope_free(brief);
  return PSC_OK;
}
