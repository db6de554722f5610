/* A tool's start and end. */
#include <permscope/base/interrupt.h>
#include <permscope/cli/options.h>

#include <errno.h>
#include <gsl/gsl_errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void print_note(const void *context, const char *text) {
  fprintf(stderr, "%s: %s\n", ((const psc_about *)context)->name, text);
}

/* The dynamic loader runs what is in this section before it starts any library. */
static void (*const EARLY)(int, char **, char **)
    __attribute__((section(".preinit_array"), used)) = psc_before_libraries;

/* The command as one line that a shell would read back. */
static psc_status quote_command(psc_tool *tool) {
  static const char plain[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=:,./";
  psc_text command = {.scope = tool->scope};
  PSC_TRY(psc_append(&command, "%s", tool->about->name));
  for (size_t at = 1; at < tool->argument_count; at++) {
    const char *argument = tool->arguments[at],
               *quote = *argument && argument[strspn(argument, plain)] == '\0' ? "" : "'";
    PSC_TRY(psc_append(&command, " %s", quote));
    for (const char *c = argument; *c; c++)
      PSC_TRY(*c == '\'' ? psc_append(&command, "'\\''")
                         : psc_append(&command, "%c", *c == '\n' ? ' ' : *c));
    PSC_TRY(psc_append(&command, "%s", quote));
  }
  tool->job->command = command.text;
  return PSC_OK;
}

static bool same_file(const char *a, const char *b) {
  struct stat first, second;
  if (!a || !b) return false;
  return strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                               first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

static psc_status check_output(const psc_tool *tool, const psc_option *output) {
  const char *path = *(const char **)output->value;
  if (!path) return PSC_OK;
  for (const psc_option *other = tool->options; other < tool->options + tool->option_count;
       other++) {
    bool clash = other != output && (other->type == PSC_INPUT || other->type == PSC_OUTPUT) &&
                 same_file(path, *(const char **)other->value);
    const psc_texts *inputs = other->type == PSC_INPUTS ? other->value : NULL;
    for (size_t k = 0; inputs && k < inputs->count; k++) clash |= same_file(path, inputs->items[k]);
    if (clash)
      return PSC_MISUSE(tool->scope, "%s: %s is also given as %s; write to another file",
                        output->name, path, *other->name ? other->name : "an input");
  }
  return psc_output_check(tool->scope, path, 1);
}

static void print_version(const psc_tool *tool) {
  printf("%s (permscope) " PSC_VERSION "\n", tool->about->name);
}

psc_status psc_start(psc_tool *tool, const psc_option *options, size_t count) {
  static const struct {
    const char *flag;
    void (*answer)(const psc_tool *tool);
  } questions[] = {{"--help", psc_print_help},
                   {"-h", psc_print_help},
                   {"--version", print_version},
                   {"--help-man", psc_print_manual},
                   {"--help-flags", psc_print_flags}};
  tool->options = options;
  tool->option_count = count;
  for (size_t at = 1; at < tool->argument_count && strcmp(tool->arguments[at], "--") != 0; at++)
    for (size_t q = 0; q < PSC_COUNT(questions); q++) {
      if (strcmp(tool->arguments[at], questions[q].flag) != 0) continue;
      questions[q].answer(tool);
      return PSC_DONE;
    }
  PSC_TRY(psc_options_parse(tool, options, count));
  for (size_t k = 0; k < count; k++)
    if (options[k].type == PSC_OUTPUT) PSC_TRY(check_output(tool, &options[k]));
  PSC_TRY(quote_command(tool));
  return psc_blas_start(tool->scope);
}

static void stop(int number) {
  psc_output_abandon();
  signal(number, SIG_DFL);
  raise(number);
}

/* A signal that the caller ignores, as nohup does, stays ignored. Samplers block the first two, and
 * stop at a checkpoint. */
static void tidy_when_stopped(void) {
  static const int STOPS[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU};
  struct sigaction tidy = {.sa_handler = stop}, before;
  sigfillset(&tidy.sa_mask);
  for (size_t k = 0; k < PSC_COUNT(STOPS); k++)
    if (sigaction(STOPS[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
      sigaction(STOPS[k], &tidy, NULL);
}

int psc_main(const psc_about *about, psc_status (*run)(psc_tool *tool), int argc, char **argv) {
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0); /* they fail on some cluster file systems */
  signal(SIGXFSZ, SIG_IGN);                    /* so that the write fails, and is reported */
  tidy_when_stopped();
  gsl_set_error_handler_off();
  psc_job job = {.scope = psc_scope_new(print_note, about)};
  if (!job.scope) {
    print_note(about, "out of memory");
    return PSC_FAILED;
  }
  psc_tool tool = {.about = about,
                   .scope = job.scope,
                   .job = &job,
                   .argument_count = (size_t)argc,
                   .arguments = argv};
  psc_status status = run(&tool);
  if (status == PSC_DONE) status = PSC_OK;
  if (fflush(stdout) != 0 && status == PSC_OK)
    status = PSC_FAIL(job.scope, "cannot write the results: %s", strerror(errno));
  if (status != PSC_OK) print_note(about, psc_message(job.scope));
  psc_scope_free(job.scope);
  /* After a failed write, HDF5's own exit handler can crash on the file that it could not flush. */
  if (status != PSC_OK) _exit((int)status);
  return PSC_OK;
}
