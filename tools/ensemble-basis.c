#include <permscope/cli.h>

static const psc_about ABOUT = {
    "ensemble-basis", "recover each local function's separated form",
    "Splits the terms of the ensemble problem among the local functions, which then share one rule "
    "for their weights. The basis serves any mesh whose coarse cells have the same shape.",
    "ensemble-basis --snapshots snapshots.nc --rule rule.nc -o basis.nc"};

static psc_status run(psc_tool *tool) {
  const char *snapshots_path = NULL, *rule = NULL, *output = NULL;
  const psc_option options[] = {
      {"--snapshots", PSC_INPUT, &snapshots_path, "FILE", "from snapshots", .required = true},
      {"--rule", PSC_INPUT, &rule, "FILE", "from vs-build", .required = true},
      PSC_OUTPUT_OPTION(output, "the basis to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));

  psc_basis snapshots, basis;
  PSC_TRY(psc_basis_read(tool->job, snapshots_path, PSC_SNAPSHOTS, &snapshots));
  PSC_TRY(psc_basis_read(tool->job, rule, PSC_RULE, &basis));
  if (psc_basis_fingerprint(&snapshots, false) != psc_basis_fingerprint(&basis, false))
    return PSC_FAIL(tool->scope, "%s: built from other snapshots than %s; run vs-build on these",
                    rule, snapshots_path);
  PSC_TRY_AT(tool->scope, rule, psc_ensemble_recover(tool->scope, &basis));
  PSC_TRY(psc_basis_write(tool->job, output, PSC_BASIS, &basis));
  printf("basis: %zu functions of %zu terms on each of %zu types of neighbourhood\n",
         basis.functions, basis.terms, basis.types);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
