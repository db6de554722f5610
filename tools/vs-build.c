#include <permscope/cli.h>

#include <math.h>

static const psc_about ABOUT = {
    "vs-build", "separate the variables of the ensemble problem",
    "Runs the greedy separation on the sum of each neighbourhood's functions, over draws of the "
    "prior without its TV term. Prints the largest residual after each term, as a share of the "
    "first.",
    "vs-build --snapshots snapshots.nc --prior prior.nc --terms 20 --seed 1 -o rule.nc"};

static void print_residuals(const psc_basis *basis) {
  printf("term  residual\n");
  for (size_t k = 0; k <= basis->terms; k++) {
    double worst = 0;
    for (size_t type = 0; type < basis->types; type++) {
      const double *residuals = basis->residuals + type * (basis->terms + 1);
      if (residuals[0] > 1e-10) worst = fmax(worst, residuals[k] / residuals[0]);
    }
    printf("%4zu  %.6f\n", k, worst);
  }
}

static psc_status run(psc_tool *tool) {
  const char *snapshots = NULL, *prior_path = NULL, *output = NULL;
  size_t terms = 20, samples = PSC_TRAINING_SAMPLES, seed = 1;
  const psc_option options[] = {
      {"--snapshots", PSC_INPUT, &snapshots, "FILE", "from snapshots", .required = true},
      {"--prior", PSC_INPUT, &prior_path, "FILE", "from prior-gen", .required = true},
      {"--terms", PSC_WHOLE, &terms, "N", "separated terms", .most = PSC_MAX_TERMS},
      {"--samples", PSC_WHOLE, &samples, "N", "draws to choose the terms from", .least = 1,
       .most = 100000},
      PSC_SEED_OPTION(seed),
      PSC_OUTPUT_OPTION(output, "the rule to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_basis basis;
  psc_prior prior;
  PSC_TRY(psc_basis_read(tool->job, snapshots, PSC_SNAPSHOTS, &basis));
  PSC_TRY(psc_prior_read(tool->job, prior_path, &prior));
  PSC_TRY_AT(tool->scope, prior_path,
             psc_basis_train(tool->scope, &prior, terms, samples, seed, &basis));
  PSC_TRY(psc_basis_write(tool->job, output, PSC_RULE, &basis));
  print_residuals(&basis);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
