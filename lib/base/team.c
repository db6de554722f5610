#include <permscope/base.h>

#include <omp.h>
#include <stdlib.h>

/* Address space that a thread claims for its stack, its heap and its BLAS buffer. */
static const double THREAD_BYTES = 220e6;

/* Not omp_get_max_threads: that must stay at 1, since the OpenMP build of OpenBLAS follows it. */
static size_t wanted_threads(void) {
  const char *text = getenv(PSC_THREADS_VARIABLE);
  if (!text) text = getenv("OMP_NUM_THREADS");
  const long count = text ? strtol(text, NULL, 10) : 0;
  return (size_t)(count > 0 ? count : omp_get_num_procs());
}

psc_status psc_team_new(psc_scope *scope, const psc_work *work, const void *job, size_t most,
                        psc_team *team) {
  *team = (psc_team){work, psc_max(1, psc_min(wanted_threads(), most)), NULL};
  PSC_NEW(scope, team->workers, team->size);
  for (size_t w = 0; w < team->size; w++) PSC_TRY(work->prepare(scope, job, &team->workers[w]));

  /* Neither OpenMP nor OpenBLAS survives a refused allocation, so under a limit use fewer. */
  while (team->size > 1 &&
         psc_memory_check(scope, (double)(team->size - 1) * THREAD_BYTES, "threading") != PSC_OK)
    team->size--;
  return PSC_OK;
}

void psc_team_run(const psc_team *team, size_t count) {
#pragma omp parallel for schedule(dynamic) num_threads((int)team->size)
  for (size_t item = 0; item < count; item++)
    team->work->run(team->workers[omp_get_thread_num()], item);
}
