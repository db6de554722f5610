/* The flags of the samplers' tools. */
#ifndef PERMSCOPE_CLI_SAMPLING_H
#define PERMSCOPE_CLI_SAMPLING_H

#include <permscope/chain/run.h>
#include <permscope/cli/options.h>

/* The flags that all samplers have. */
typedef struct {
  size_t steps, warmup, thin, seed, chain;
  double checkpoint_seconds, time_budget;
  bool average; /* steps are so dear that averaging kappa over all of them costs nothing */
  const char *output;
} psc_chain_flags;

#define PSC_CHAIN_OPTIONS(flags)                                                                   \
  {"--steps",                                                                                      \
   PSC_WHOLE,                                                                                      \
   &(flags).steps,                                                                                 \
   "N",                                                                                            \
   "steps in all, the warm-up included; raise it to extend a chain",                               \
   .least = 1,                                                                                     \
   .most = (size_t)1 << 40},                                                                       \
      {"--warmup",                                                                                 \
       PSC_WHOLE,                                                                                  \
       &(flags).warmup,                                                                            \
       "N",                                                                                        \
       "first steps, which tune and are not kept; at most half the steps unless given",            \
       .most = (size_t)1 << 40},                                                                   \
      {"--thin",   PSC_WHOLE,        &(flags).thin, "N", "keep one draw in N",                     \
       .least = 1, .most = INT32_MAX},                                                             \
      PSC_SEED_OPTION((flags).seed),                                                               \
      {"--chain",                                                                                  \
       PSC_WHOLE,                                                                                  \
       &(flags).chain,                                                                             \
       "K",                                                                                        \
       "number of this chain; chains of one seed are independent",                                 \
       .most = INT32_MAX},                                                                         \
      {"--checkpoint-every",       PSC_NUMBER,       &(flags).checkpoint_seconds, "SECONDS",       \
       "time between checkpoints", .required = false},                                             \
      {"--time-budget",                                                                            \
       PSC_POSITIVE,                                                                               \
       &(flags).time_budget,                                                                       \
       "SECONDS",                                                                                  \
       "end the chain after this long, but not before its warm-up and 20 draws",                   \
       .required = false},                                                                         \
      PSC_OUTPUT_OPTION((flags).output, "the chain to write")

psc_status psc_chain_flags_check(psc_tool *tool, psc_chain_flags *flags, psc_schedule *schedule);
/* Runs the sampler, and prints a line of totals. `settings` are its own. */
psc_status psc_sample(psc_tool *tool, const psc_chain_flags *flags, const char *name,
                      uint64_t settings, psc_sampler *sampler, psc_posterior *posterior);
/* Likewise, of a run that lacks only what the flags say. */
psc_status psc_sample_run(psc_tool *tool, const psc_chain_flags *flags, psc_run run);

#endif
