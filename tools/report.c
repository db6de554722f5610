#include <permscope/cli.h>
#include <permscope/report.h>

static const psc_about ABOUT = {"report", "show a study as one self-contained web page",
                                "Opens with the verdict, then shows the posterior, the fit, the "
                                "chains, any error and KL curves, "
                                "and the commands behind them. Each figure is also saved as PNG "
                                "and CSV in a folder beside the page.",
                                "report chain-0.nc chain-1.nc --summary summary.nc --problem "
                                "problem.nc --truth truth.nc -o report.html"};

enum { MOST_PLACES = 12 };

typedef struct {
  psc_texts chains, sections, lines;
  psc_numbers points, cells;
  const char *summary, *problem, *truth, *map, *errors, *kl;
} flags;

static psc_status check_position(psc_scope *scope, const char *flag, const psc_mesh *mesh,
                                 size_t axis, double position) {
  size_t cell;
  double fraction;
  if (psc_axis_locate(axis ? &mesh->y : &mesh->x, position, &cell, &fraction)) return PSC_OK;
  return PSC_MISUSE(scope, "%s: %c = %.10g is outside the mesh", flag, "xy"[axis], position);
}

static psc_status parse_cuts(psc_scope *scope, const char *flag, const psc_texts *texts,
                             const psc_mesh *mesh, const psc_cut **parsed) {
  psc_cut *cuts;
  PSC_NEW(scope, cuts, texts->count);
  for (size_t k = 0; k < texts->count; k++) {
    PSC_TRY(psc_cut_parse(scope, flag, texts->items[k], &cuts[k].axis, &cuts[k].position,
                          &cuts[k].time));
    PSC_TRY(check_position(scope, flag, mesh, cuts[k].axis, cuts[k].position));
  }
  *parsed = cuts;
  return PSC_OK;
}

static psc_status choose_places(psc_scope *scope, const flags *f, const psc_mesh *mesh,
                                psc_report_spec *spec) {
  if (psc_max(psc_max(f->sections.count, f->lines.count), psc_max(f->points.rows, f->cells.rows)) >
      MOST_PLACES)
    return PSC_MISUSE(scope, "give each of --section, --line, --point and --cell at most %d times",
                      MOST_PLACES);
  PSC_TRY(parse_cuts(scope, "--section", &f->sections, mesh, &spec->sections));
  PSC_TRY(parse_cuts(scope, "--line", &f->lines, mesh, &spec->lines));
  for (size_t k = 0; k < 2 * f->points.rows; k++)
    PSC_TRY(check_position(scope, "--point", mesh, k % 2, f->points.values[k]));
  for (size_t k = 0; k < 2 * f->cells.rows; k++)
    PSC_TRY(check_position(scope, "--cell", mesh, k % 2, f->cells.values[k]));
  spec->section_count = f->sections.count;
  spec->line_count = f->lines.count;
  spec->point_count = f->points.rows;
  spec->points = f->points.values;
  spec->cell_count = f->cells.rows;
  spec->cells = f->cells.values;
  return PSC_OK;
}

static psc_status load_problem(psc_tool *tool, const char *path, psc_chain_set *set,
                               psc_report_spec *spec) {
  psc_problem *problem;
  PSC_NEW(tool->scope, problem, 1);
  PSC_TRY(psc_problem_read(tool->job, path, problem));
  PSC_TRY(psc_need_mesh(tool->scope, path, &problem->mesh, &set->sampled->mesh));
  PSC_TRY_AT(tool->scope, path, psc_chain_set_place(tool->scope, set, problem));
  spec->problem = problem;
  return PSC_OK;
}

static psc_status load_posterior(psc_tool *tool, const flags *f, psc_chain_set *set,
                                 psc_summary *summary, psc_report_spec *spec) {
  double *truth = NULL, *mode = NULL;
  PSC_TRY(psc_chain_set_open(tool->job, f->chains.items, f->chains.count, set));
  if (f->problem) PSC_TRY(load_problem(tool, f->problem, set, spec));
  const psc_sampled *sampled = set->sampled;
  PSC_TRY(choose_places(tool->scope, f, &sampled->mesh, spec));
  if (f->truth) PSC_TRY(psc_field_read(tool->job, f->truth, &sampled->mesh, &truth));
  if (f->map) PSC_TRY(psc_field_read(tool->job, f->map, &sampled->mesh, &mode));
  PSC_TRY(f->summary ? psc_summary_read(tool->job, f->summary, summary)
                     : psc_summarise(tool->scope, set, summary));
  if (!psc_sampled_same(&summary->sampled, sampled) || summary->draws != set->total)
    return PSC_FAIL(tool->scope,
                    "%s: summarises other chains than those given; run summarize again",
                    f->summary);
  if (!summary->sampled.design.clock) {
    summary->sampled = *sampled;
    PSC_TRY(psc_summary_judge_fit(tool->scope, summary));
  }

  spec->chains = set;
  spec->summary = summary;
  spec->truth = truth;
  spec->mode = mode;
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  flags f = {0};
  psc_report_spec spec = {.title = "permscope report"};
  const psc_option options[] = {
      {"", PSC_INPUTS, &f.chains, "CHAIN...", "from pcn-sample or hmc-sample", .required = false},
      {"--summary", PSC_INPUT, &f.summary, "FILE", "of those chains; worked out again if not given",
       .required = false},
      {"--problem", PSC_INPUT, &f.problem, "FILE", "adds the heads or drawdowns, and the wells",
       .required = false},
      {"--truth", PSC_INPUT, &f.truth, "FILE", "the true field, to show and to score against",
       .required = false},
      {"--map", PSC_INPUT, &f.map, "FILE", "the mode, shown in place of the best draw",
       .required = false},
      {"--errors", PSC_INPUT, &f.errors, "FILE", "from error-study", .required = false},
      {"--kl", PSC_INPUT, &f.kl, "FILE", "from kl-study", .required = false},
      {"--title", PSC_TEXT, &spec.title, "TEXT", "of the page", .required = false},
      {"--section", PSC_TEXTS, &f.sections, "x=X|y=Y", "show the field along this line",
       .required = false},
      {"--line", PSC_TEXTS, &f.lines, "x=X[@T]|y=Y[@T]",
       "show the heads along this line, at time T", .required = false},
      {"--point", PSC_NUMBERS, &f.points, "X,Y", "show the head here in time", .repeats = true,
       .least = 2, .most = 2},
      {"--cell", PSC_NUMBERS, &f.cells, "X,Y", "show the distribution of the cell here",
       .repeats = true, .least = 2, .most = 2},
      PSC_OUTPUT_OPTION(spec.output, "the page to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  if (f.chains.count == 0 && (f.summary || !(f.errors || f.kl)))
    return PSC_MISUSE(tool->scope,
                      "name the chain files, or give only --errors or --kl; see --help");

  psc_chain_set set;
  psc_summary summary;
  psc_study errors, divergences;
  if (f.chains.count > 0) PSC_TRY(load_posterior(tool, &f, &set, &summary, &spec));
  if (f.errors) PSC_TRY(psc_study_read(tool->job, f.errors, "errors", &errors));
  if (f.kl) PSC_TRY(psc_study_read(tool->job, f.kl, "kl", &divergences));
  spec.errors = f.errors ? &errors : NULL;
  spec.divergences = f.kl ? &divergences : NULL;
  return psc_report_write(tool->job, &spec);
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
