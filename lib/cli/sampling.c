/* What the samplers' tools share. */
#include <permscope/cli/sampling.h>

psc_status psc_chain_flags_check(psc_tool *tool, psc_chain_flags *flags, psc_schedule *schedule) {
  if (!psc_given(tool, "--warmup")) flags->warmup = psc_min(flags->warmup, flags->steps / 2);
  if (flags->warmup >= flags->steps)
    return PSC_MISUSE(
        tool->scope,
        "--warmup %zu is not shorter than the run; --steps %zu counts the warm-up, so raise it",
        flags->warmup, flags->steps);
  const size_t draws = (flags->steps - flags->warmup) / flags->thin;
  if (draws == 0)
    return PSC_MISUSE(tool->scope,
                      "--thin %zu keeps no draw of the %zu steps after the warm-up; lower it",
                      flags->thin, flags->steps - flags->warmup);
  if (draws > PSC_MAX_DRAWS)
    return PSC_MISUSE(tool->scope,
                      "--steps: that keeps %zu draws, and the limit is %d; raise --thin", draws,
                      PSC_MAX_DRAWS);
  if (flags->checkpoint_seconds < 0)
    return PSC_MISUSE(tool->scope, "--checkpoint-every must not be negative");
  *schedule = (psc_schedule){flags->seed, flags->chain, flags->warmup};
  return PSC_OK;
}

static void print_outcome(psc_tool *tool, const psc_chain_flags *flags,
                          const psc_run_outcome *outcome) {
  const psc_tally *tally = &outcome->tally;
  const double steps = (double)(outcome->steps - flags->warmup);
  if (outcome->steps < flags->steps)
    psc_note(tool->scope, "%s: out of time at step %zu of %zu; the same command goes on",
             flags->output, outcome->steps, flags->steps);

  printf("chain %zu: %zu draws; acceptance %.1f %%, last step size %.3g, %.1f evaluations a step; "
         "%.0f divergent, %.0f failed\n",
         flags->chain, outcome->draws, 100 * tally->accepted / steps, tally->last_step_size,
         tally->evaluations / steps, tally->diverged, tally->failed);
  if (tally->cut_short > 0)
    printf("chain %zu: %.0f trajectories (%.0f %%) were cut short at --max-leaps\n", flags->chain,
           tally->cut_short, 100 * tally->cut_short / steps);
}

psc_status psc_sample_run(psc_tool *tool, const psc_chain_flags *flags, psc_run run) {
  psc_progress progress;
  const char *label = psc_format(tool->scope, "%s: chain %zu", tool->about->name, flags->chain);
  PSC_NEED(label);
  run.steps = flags->steps;
  run.thin = flags->thin;
  run.average = flags->average && flags->thin > 1;
  run.checkpoint_seconds = flags->checkpoint_seconds;
  run.time_budget = flags->time_budget;
  run.output = flags->output;
  run.observer = psc_progress_start(&progress, label);
  if (!run.posterior->experiment->problem->readings.observed)
    psc_note(
        tool->scope,
        "the problem has no measured values and there is no --data, so this samples the prior");

  psc_run_outcome outcome;
  psc_hold_signals();
  PSC_TRY(psc_run_chain(tool->job, &run, &outcome));
  print_outcome(tool, flags, &outcome);
  return PSC_OK;
}

psc_status psc_sample(psc_tool *tool, const psc_chain_flags *flags, const char *name,
                      uint64_t settings, psc_sampler *sampler, psc_posterior *posterior) {
  return psc_sample_run(
      tool, flags,
      (psc_run){.sampler = sampler, .posterior = posterior, .name = name, .settings = settings});
}
