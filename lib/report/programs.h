/* Runs other programs. No shell and no file name is involved: they read and write open streams. */
#ifndef PERMSCOPE_REPORT_PROGRAMS_H
#define PERMSCOPE_REPORT_PROGRAMS_H

#include <permscope/base.h>

#include <stdio.h>
#include <sys/types.h>

/* A nameless file that closes with the scope. */
psc_status psc_scratch_file(psc_scope *scope, FILE **stream);
/* Makes what was written ready to be read from its start. */
psc_status psc_scratch_rewind(psc_scope *scope, FILE *stream);

typedef struct {
  pid_t id; /* 0 once it has been waited for */
  FILE *complaints;
} psc_program;

/* `input` is read from its start, and may be NULL. The program ends with the scope at the latest,
 * or with this process, however that ends. */
psc_status psc_program_start(psc_scope *scope, char *const *arguments, FILE *input, FILE *output,
                             psc_program **program);
/* Fails with its last complaint, unless it succeeded. */
psc_status psc_program_finish(psc_scope *scope, psc_program *program);

#endif
