#include <permscope/cli/options.h>

#include <signal.h>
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

static bool report(void *state, size_t done, size_t total) {
  psc_progress *progress = state;
  const double now = psc_wall_seconds();
  const bool stop = stop_requested();
  if (!progress->started)
    *progress = (psc_progress){progress->label, progress->terminal, true, now, now, done};
  if (done == total || stop) {
    if (progress->terminal && progress->shown > progress->start) fputs("\r\033[K", stderr);
  } else if (done > progress->first &&
             now - progress->shown >= (progress->terminal ? BAR_EVERY : LINE_EVERY)) {
    const double left =
        (now - progress->start) * (double)(total - done) / (double)(done - progress->first);
    const int filled = (int)(BAR_WIDTH * done / total);
    if (progress->terminal)
      fprintf(stderr, "\r%s [%-*.*s] %3zu %%, %.0f s left\033[K", progress->label, BAR_WIDTH,
              filled, "========================", 100 * done / total, left);
    else
      fprintf(stderr, "%s: %zu of %zu, about %.0f s left\n", progress->label, done, total, left);
    progress->shown = now;
  }
  return !stop;
}

psc_observer psc_progress_start(psc_progress *progress, const char *label) {
  *progress = (psc_progress){.label = label, .terminal = isatty(STDERR_FILENO)};
  return (psc_observer){progress, report};
}
