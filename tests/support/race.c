#include "race.h"

#include <permscope/base.h>

#include <gsl/gsl_statistics_double.h>
#include <malloc.h>

enum { TURNS = 15 };
static const double TURN_SECONDS = 0.03;

void time_rivals(void (*run)(void *state, size_t rival), void *state, size_t count,
                 double *seconds) {
  double turns[MOST_RIVALS][TURNS];
  for (size_t turn = 0; turn < TURNS; turn++)
    for (size_t rival = 0; rival < count; rival++) {
      run(state, rival); /* brings its data back into the cache */
      const double start = psc_thread_seconds();
      size_t runs = 0;
      /* Reading the clock is a system call, so do it ever less often. */
      for (size_t batch = 1; runs == 0 || psc_thread_seconds() - start < TURN_SECONDS;
           runs += batch, batch *= 2)
        for (size_t k = 0; k < batch; k++) run(state, rival);
      turns[rival][turn] = (psc_thread_seconds() - start) / (double)runs;
    }
  for (size_t rival = 0; rival < count; rival++)
    seconds[rival] = gsl_stats_median(turns[rival], 1, TURNS);
}

double megabytes_held(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (double)(heap.uordblks + heap.hblkhd) / 1e6;
}
