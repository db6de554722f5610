#include "programs.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static void close_stream(void *stream) {
  fclose(stream);
}

psc_status psc_scratch_file(psc_scope *scope, FILE **stream) {
  *stream = tmpfile();
  if (!*stream) return PSC_FAIL(scope, "cannot make a temporary file: %s", strerror(errno));
  return psc_defer(scope, close_stream, *stream);
}

static void reap(void *resource) {
  const psc_program *program = resource;
  if (program->id > 0) waitpid(program->id, NULL, 0);
}

psc_status psc_program_start(psc_scope *scope, char *const *arguments, FILE *input, FILE *output,
                             psc_program **program) {
  psc_program *p;
  PSC_NEW(scope, p, 1);
  PSC_TRY(psc_scratch_file(scope, &p->complaints));
  if (input && (fflush(input) != 0 || ferror(input)))
    return PSC_FAIL(scope, "cannot write a temporary file: %s", strerror(errno));
  if (input) rewind(input);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input) posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(p->complaints), STDERR_FILENO);
  const int refused = posix_spawnp(&p->id, arguments[0], &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (refused) return PSC_FAIL(scope, "cannot run %s: %s", arguments[0], strerror(refused));

  *program = p;
  return psc_defer(scope, reap, p);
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
