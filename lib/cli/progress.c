#include <permscope/cli/options.h>

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static const double BAR_EVERY = 0.25, LINE_EVERY = 20;
enum { BAR_WIDTH = 24 };

/* Blocked signals stay pending, where a loop can look for them: no handler, and no global flag. */
void psc_hold_signals(void) {
  sigset_t stops;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  sigprocmask(SIG_BLOCK, &stops, NULL);
}

static bool stop_requested(void) {
  sigset_t pending;
  return sigpending(&pending) == 0 &&
         (sigismember(&pending, SIGINT) == 1 || sigismember(&pending, SIGTERM) == 1);
}

/* pipelines/stages/terminal.sh joins the shares of a study's chains into one line. */
static void tell_study(const psc_progress *progress, size_t done, size_t total) {
  const double share =
      done < total ? (double)(done - progress->first) / (double)(total - progress->first) : 1;
  fprintf(stderr, "@progress %.0f %s\n", 1e6 * share, progress->label);
}

static void tell_user(const psc_progress *progress, size_t done, size_t total, double now) {
  const double left =
      (now - progress->start) * (double)(total - done) / (double)(done - progress->first);
  const int filled = (int)(BAR_WIDTH * done / total);
  if (progress->terminal)
    fprintf(stderr, "\r%s [%-*.*s] %3zu %%, %.0f s left\033[K", progress->label, BAR_WIDTH, filled,
            "========================", 100 * done / total, left);
  else
    fprintf(stderr, "%s: %zu of %zu, about %.0f s left\n", progress->label, done, total, left);
}

static bool in_study(void) {
  const char *brief = getenv("PERMSCOPE_BRIEF");
  return brief && *brief;
}

static bool report(void *state, size_t done, size_t total) {
  psc_progress *progress = state;
  const double now = psc_wall_seconds();
  const bool stop = stop_requested();
  if (!progress->started)
    *progress = (psc_progress){progress->label, progress->terminal, true, now, now, done};
  if (done == total || stop) {
    if (progress->terminal && progress->shown > progress->start) fputs("\r\033[K", stderr);
    if (!stop && in_study()) tell_study(progress, done, total);
    return !stop;
  }

  const double waited = now - progress->shown;
  if (done == progress->first || waited < BAR_EVERY) return true;
  if (in_study())
    tell_study(progress, done, total);
  else if (progress->terminal || waited >= LINE_EVERY)
    tell_user(progress, done, total, now);
  else
    return true;
  progress->shown = now;
  return true;
}

psc_observer psc_progress_start(psc_progress *progress, const char *label) {
  *progress = (psc_progress){.label = label, .terminal = isatty(STDERR_FILENO)};
  return (psc_observer){progress, report};
}
