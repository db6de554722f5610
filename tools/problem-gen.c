#include <permscope/cli.h>
#include <permscope/cli/conditions.h>

static const psc_about ABOUT = {
    "problem-gen", "state a flow problem and what is observed of it",
    "The problem is c du/dt - div(kappa grad u) = f from u = 0, or from --initial-head. It takes "
    "backward Euler steps with --dt, is steady with --steady, and is otherwise exact in time. With "
    "wells it predicts drawdowns, so its boundary values and other sources must be zero. Units in "
    "a table's header are converted to metres and seconds.",
    "problem-gen --mesh mesh.nc --boundary all=head:1.7,-1.4,0 --plume 0.55,0.4,0.1,1 --dt 0.002 "
    "\\\n"
    "    --observations observations.csv -o problem.nc"};

static bool has_background_flow(const psc_problem *problem) {
  bool any = problem->plume_count > 0 || problem->recharge != 0 ||
             psc_has_conditions(&problem->conditions);
  for (size_t s = 0; s < PSC_SIDES; s++) any |= psc_largest(3, problem->sides[s].value) > 0;
  return any;
}

static psc_status check_flags(const psc_tool *tool, const psc_problem *problem,
                              const psc_aquifer_flags *aquifer) {
  psc_scope *scope = tool->scope;
  bool held = aquifer->rivers || aquifer->kind == PSC_LEAKY || psc_given(tool, "--resistance");
  for (size_t s = 0; s < PSC_SIDES; s++) held |= problem->sides[s].kind == PSC_HEAD;
  if (problem->steady && !held)
    return PSC_FAIL(scope, "a steady problem needs a fixed head; add --boundary SIDE=head:A");
  if (problem->steady && problem->dt > 0)
    return PSC_MISUSE(scope, "--steady and --dt exclude each other");
  if (problem->tolerance == 0 && problem->dt == 0 && !problem->steady)
    return PSC_FAIL(scope, "--tolerance 0 takes every time step, so it needs --dt");

  for (size_t p = 0; p < problem->plume_count; p++)
    if (!(problem->plumes[p * PSC_PLUME_SIZE + PSC_PLUME_SD] > 0))
      return PSC_FAIL(scope, "--plume: the sd must be positive");
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *mesh = NULL, *output = NULL;
  psc_problem problem = {.storage = 1, .tolerance = 1e-6};
  psc_survey_flags tables = {0};
  psc_aquifer_flags aquifer = {0};
  psc_condition_flags conditions = {0};
  psc_texts boundaries = {0};
  psc_numbers plumes = {0};
  const psc_option options[] = {
      {"--mesh", PSC_INPUT, &mesh, "FILE", "from mesh-gen", .required = true},
      {"--boundary", PSC_TEXTS, &boundaries, "SIDE=KIND",
       "SIDE is left, right, bottom, top or all; KIND is noflow (the default), head:A[,B,C] for A "
       "+ B x + C y, "
       "or flux:Q for an inflow per unit length",
       .required = false},
      {"--plume", PSC_NUMBERS, &plumes, "X,Y,SD,HEIGHT", "a Gaussian source", .repeats = true,
       .least = 4, .most = 4},
      {"--recharge", PSC_NUMBER, &problem.recharge, "F", "a uniform source", .required = false},
      PSC_CONDITION_OPTIONS(conditions),
      {"--storage", PSC_POSITIVE, &problem.storage, "C", "the storage c", .required = false},
      {"--dt", PSC_POSITIVE, &problem.dt, "DT", "time step; every time must be a multiple of it",
       .required = false},
      {"--steady", PSC_FLAG, &problem.steady, "", "solve the steady problem", .required = false},
      {"--tolerance", PSC_NUMBER, &problem.tolerance, "TOL",
       "relative error of the expansion in time; 0 takes every step. With layers it is 1e-4 unless "
       "given, and also sets the resolution in depth",
       .required = false},
      PSC_SURVEY_OPTIONS(tables, false),
      PSC_AQUIFER_OPTIONS(aquifer),
      {"--no-grid", PSC_FLAG, &problem.gridless, "",
       "use the exact solutions for a uniform, unbounded aquifer", .required = false},
      {"--sigma", PSC_POSITIVE, &tables.survey.sigma, "SD|auto",
       "error of every reading; auto infers it, or a factor of the sigma column",
       .automatic = true},
      PSC_OUTPUT_OPTION(output, "the problem to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  for (size_t b = 0; b < boundaries.count; b++)
    PSC_TRY(psc_boundary_parse(tool->scope, boundaries.items[b], problem.sides));
  problem.plume_count = plumes.rows;
  problem.plumes = plumes.values;
  problem.readings.infer_sigma = psc_given(tool, "--sigma") && tables.survey.sigma == 0;
  PSC_TRY(psc_mesh_read(tool->job, mesh, &problem.mesh));
  PSC_TRY(psc_conditions_load(tool, &conditions, &problem));
  PSC_TRY(check_flags(tool, &problem, &aquifer));
  if (tables.survey.wells && has_background_flow(&problem))
    return PSC_MISUSE(tool->scope,
                      "--wells: a drawdown does not depend on other sources or on boundary values; "
                      "drop --plume, --recharge and the like, and use head:0 or noflow");

  PSC_TRY(psc_site_load(tool, &tables, &aquifer, &problem));
  if (problem.stack.count > 0 && !psc_given(tool, "--tolerance")) problem.tolerance = 1e-4;
  psc_experiment experiment; /* set up only to refuse now what no later stage could solve */
  PSC_TRY(psc_experiment_new(tool->scope, &problem, &experiment));
  PSC_TRY(psc_problem_write(tool->job, output, &problem));
  size_t fitted = 0;
  for (size_t r = 0; problem.readings.observed && r < problem.readings.count; r++)
    fitted += problem.readings.use[r];
  printf("problem: %zu readings at %zu points, %zu of them measured and fitted\n",
         problem.readings.count, problem.point_count, fitted);
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
