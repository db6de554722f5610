#include "programs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static void close_stream(void *stream) {
  fclose(stream);
}

psc_status psc_scratch_file(psc_scope *scope, FILE **stream) {
  *stream = tmpfile();
  if (!*stream) return PSC_FAIL(scope, "cannot make a temporary file: %s", strerror(errno));
  return psc_defer(scope, close_stream, *stream);
}

psc_status psc_scratch_rewind(psc_scope *scope, FILE *stream) {
  if (fflush(stream) != 0 || ferror(stream))
    return PSC_FAIL(scope, "cannot write a temporary file: %s", strerror(errno));
  rewind(stream);
  return PSC_OK;
}

static void stop(void *resource) {
  const psc_program *program = resource;
  if (program->id <= 0) return;
  kill(program->id, SIGKILL);
  waitpid(program->id, NULL, 0);
}

/* In the child. gnuplot catches Ctrl-C and may go on, so the kernel is asked to end it with its
 * parent. If the program cannot be run, the reason goes into `refusal`. */
static _Noreturn void become(char *const *arguments, const int streams[3], pid_t parent,
                             int refusal) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent) {
    for (int k = 0; k < 3; k++) dup2(streams[k], k);
    execvp(arguments[0], arguments);
  }
  const int reason = errno;
  _exit(write(refusal, &reason, sizeof reason) < 0 ? 126 : 127);
}

/* Returns 0, or the number of the error. */
static int launch(char *const *arguments, const int streams[3], pid_t *id) {
  int refusal[2], reason = 0;
  if (pipe(refusal) != 0) return errno;
  for (size_t k = 0; k < 2; k++) fcntl(refusal[k], F_SETFD, FD_CLOEXEC);

  const pid_t parent = getpid();
  *id = fork();
  if (*id == 0) become(arguments, streams, parent, refusal[1]);
  if (*id < 0) reason = errno;
  close(refusal[1]);
  if (*id > 0 && read(refusal[0], &reason, sizeof reason) < 0) reason = errno;
  close(refusal[0]);
  return reason;
}

psc_status psc_program_start(psc_scope *scope, char *const *arguments, FILE *input, FILE *output,
                             psc_program **program) {
  psc_program *p;
  PSC_NEW(scope, p, 1);
  PSC_TRY(psc_scratch_file(scope, &p->complaints));
  PSC_TRY(psc_defer(scope, stop, p));
  if (input) PSC_TRY(psc_scratch_rewind(scope, input));

  const int streams[] = {input ? fileno(input) : STDIN_FILENO, fileno(output),
                         fileno(p->complaints)};
  const int refused = launch(arguments, streams, &p->id);
  if (refused) return PSC_FAIL(scope, "cannot run %s: %s", arguments[0], strerror(refused));
  *program = p;
  return PSC_OK;
}

psc_status psc_program_finish(psc_scope *scope, psc_program *program) {
  int outcome = 0;
  const bool succeeded = waitpid(program->id, &outcome, 0) == program->id && outcome == 0;
  program->id = 0;
  if (succeeded) return PSC_OK;

  char line[256], last[256] = "no reason given";
  rewind(program->complaints);
  while (fgets(line, sizeof line, program->complaints))
    if (strlen(line) > 1) memcpy(last, line, sizeof last);
  last[strcspn(last, "\n")] = '\0';
  return PSC_FAIL(scope, "%s", last + strspn(last, " "));
}
