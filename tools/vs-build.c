#include <permscope/cli.h>
#include <permscope/multiscale/view.h>

static const psc_about ABOUT = {
    "vs-build", "separate the variables of the ensemble problem",
    "Runs the greedy separation on the sum of each neighbourhood's functions, over draws of the "
    "prior without its TV term, or over the fields of a file. Prints the largest residual after "
    "each term, as a share of the first.",
    "vs-build --snapshots snapshots.nc --prior prior.nc --terms 20 --seed 1 -o rule.nc"};

typedef struct {
  const char *snapshots, *prior, *field, *mesh, *output;
  size_t terms, samples, seed;
} flags;

static psc_status train_on_prior(psc_tool *tool, const flags *f, psc_basis *basis) {
  psc_prior prior;
  PSC_TRY(psc_prior_read(tool->job, f->prior, &prior));
  PSC_TRY_AT(tool->scope, f->prior,
             psc_basis_train(tool->scope, &prior, f->terms, f->samples, f->seed, basis));
  return PSC_OK;
}

static psc_status train_on_fields(psc_tool *tool, const flags *f, psc_basis *basis) {
  psc_mesh mesh;
  psc_field_set fields;
  if (f->mesh) PSC_TRY(psc_mesh_read(tool->job, f->mesh, &mesh));
  PSC_TRY(psc_field_set_open(tool->job, f->field, f->mesh ? &mesh : NULL, &fields));
  PSC_TRY_AT(tool->scope, f->field,
             psc_basis_train_on(tool->scope, &fields, f->terms, f->samples, basis));
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {.terms = 20, .samples = PSC_TRAINING_SAMPLES, .seed = 1};
  const psc_option options[] = {
      {"--snapshots", PSC_INPUT, &f.snapshots, "FILE", "from snapshots", .required = true},
      {"--prior", PSC_INPUT, &f.prior, "FILE", "from prior-gen", .required = false},
      {"--field", PSC_INPUT, &f.field, "FILE",
       "in place of --prior: fields, a chain, or any netCDF file with log_kappa(draw, y, x)",
       .required = false},
      {"--mesh", PSC_INPUT, &f.mesh, "FILE", "for a --field that another program wrote",
       .required = false},
      {"--terms", PSC_WHOLE, &f.terms, "N", "separated terms", .most = PSC_MAX_TERMS},
      {"--samples", PSC_WHOLE, &f.samples, "N", "draws to choose the terms from", .least = 1,
       .most = 100000},
      PSC_SEED_OPTION(f.seed),
      PSC_OUTPUT_OPTION(f.output, "the rule to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  const psc_rule rules[] = {
      {!f.prior && !f.field, "--prior FILE or --field FILE is missing; see --help"},
      {f.prior && f.field, "--prior and --field exclude each other"},
      {f.prior && f.mesh, "--mesh goes with --field; a prior brings its own"}};
  PSC_TRY(psc_rules_check(tool->scope, rules, PSC_COUNT(rules)));

  psc_basis basis;
  PSC_TRY(psc_basis_read(tool->job, f.snapshots, PSC_SNAPSHOTS, &basis));
  PSC_TRY(f.prior ? train_on_prior(tool, &f, &basis) : train_on_fields(tool, &f, &basis));
  PSC_TRY(psc_basis_write(tool->job, f.output, PSC_RULE, &basis));
  printf("term  residual\n");
  for (size_t k = 0; k <= basis.terms; k++)
    printf("%4zu  %.6f\n", k, psc_basis_residual(&basis, k));
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
