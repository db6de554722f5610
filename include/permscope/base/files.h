/* Safe output, and where a result came from. */
#ifndef PERMSCOPE_BASE_FILES_H
#define PERMSCOPE_BASE_FILES_H

#include <permscope/base.h>

#include <stdio.h>

/* What a tool has read so far, which its outputs inherit. */
typedef struct {
  psc_scope *scope;
  const char *command;
  psc_text history; /* the commands behind the inputs, one a line, each once */
  psc_text inputs;  /* "kind fingerprint", one a line */
} psc_job;

psc_status psc_job_inherit(psc_job *job, const char *kind, uint64_t fingerprint,
                           const char *history);

/* Fails unless a file of `bytes` could be put at `path` now. The other two are parts of it. */
psc_status psc_output_check(psc_scope *scope, const char *path, double bytes);
psc_status psc_size_limit_check(psc_scope *scope, const char *path, double bytes);
psc_status psc_disk_check(psc_scope *scope, const char *path, double bytes);
/* An empty file beside `path`, which the scope removes unless it has been committed. */
psc_status psc_output_begin(psc_scope *scope, const char *path, char **temporary);
psc_status psc_output_commit(psc_scope *scope, const char *temporary, const char *path);

typedef struct {
  psc_scope *scope;
  const char *path;
  char *temporary;
  FILE *stream;
} psc_text_file;

psc_status psc_text_file_create(psc_scope *scope, const char *path, psc_text_file **file);
psc_status psc_text_file_commit(psc_text_file *file);
/* Quotes a user's text, and keeps spreadsheets from taking it for a formula. */
void psc_put_csv_text(FILE *stream, const char *text);
psc_status psc_read_bytes(psc_scope *scope, const char *path, char **bytes, size_t *size);

#endif
