/* Every row of the table of unknowns reaches chains, summaries, the verdict and the report. */
#include "unit.h"

#include <permscope/report.h>

#include <ftw.h>
#include <stdlib.h>

enum { DRAWS = 400 };

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
  (void)about, (void)kind, (void)place;
  return remove(path);
}

static void remove_folder(void *path) {
  nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static const char *make_folder(psc_scope *scope) {
  char *path = psc_format(scope, "%s/rows-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
  assert_non_null(mkdtemp(path));
  MUST(scope, psc_defer(scope, remove_folder, path));
  return path;
}

static psc_sampled with_every_unknown(psc_scope *scope) {
  static const char *names[] = {"A", "B", "C", "D"};
  psc_problem *problem = make_pumping(scope, make_mesh(scope, 3, 2, 1, 1, 0), 3, 0.01, 0.1);
  problem->well_names = problem->test_names = names;
  problem->thickness = 10;
  static size_t kinds[] = {PSC_AQUIFER_LAYER, PSC_AQUITARD_LAYER};
  static double depths[] = {0, 10, 15}, zeros[PSC_COUNT(names)];
  problem->stack = (psc_stack){.count = 2,
                               .names = names,
                               .kind = kinds,
                               .top = depths,
                               .bottom = depths + 1,
                               .conductivity = zeros,
                               .vertical_conductivity = zeros,
                               .specific_storage = zeros,
                               .screen_top = zeros,
                               .screen_bottom = zeros};
  psc_sampled sampled = {.mesh = problem->mesh,
                         .wells = problem->point_count,
                         .well_names = names,
                         .model = "fine",
                         .sampler = "hmc",
                         .aquifer = "leaky"};
  MUST(scope, psc_sampled_place(scope, problem, &sampled));
  for (size_t s = 0; s < PSC_SERIES; s++)
    if (s < PSC_UNKNOWNS || s == PSC_LOG_STORAGE_FIELD || psc_series_is(s, PSC_REQUIRED))
      psc_add_series(&sampled, s);
  return sampled;
}

/* Independent draws, in which unknown u has the mean u / 10. */
static void write_chain(psc_job *job, const char *path) {
  psc_chain_header header = {.sampled = with_every_unknown(job->scope),
                             .thin = 1,
                             .chains = 1,
                             .seeds = &(double){0},
                             .numbers = &(double){0}};
  const psc_sampled *sampled = &header.sampled;
  psc_store *store;
  MUST(job->scope, psc_store_open(job, path, &header, NULL, 0, DRAWS, &store));
  for (header.step = 0; header.step < DRAWS; header.step++) {
    double *record = random_doubles(job->scope, psc_record_size(sampled), 0.01, header.step);
    record[psc_series_offset(sampled, PSC_ACCEPTANCE)] = 1;
    for (size_t u = 0; u < PSC_UNKNOWNS; u++)
      for (size_t k = 0; k < psc_series_width(sampled, u); k++)
        record[psc_series_offset(sampled, u) + k] += (double)u / 10;
    record[psc_series_offset(sampled, PSC_DIVERGING)] = 0;
    MUST(job->scope, psc_store_append(store, record));
  }
  MUST(job->scope, psc_store_finish(store));
}

static char *contents(psc_scope *scope, const char *folder, const char *name) {
  char *bytes;
  size_t size;
  MUST(scope, psc_read_bytes(scope, psc_format(scope, "%s/%s", folder, name), &bytes, &size));
  return psc_format(scope, "%.*s", (int)size, bytes);
}

/* A pumping study words some labels in its own way. */
static const char *label_of(psc_scope *scope, const psc_summary *summary, size_t unknown) {
  psc_quantity_shown *shown;
  size_t count;
  MUST(scope, psc_summary_quantities(scope, summary, &shown, &count));
  for (size_t k = 0; k < count; k++)
    if (shown[k].series == unknown) return shown[k].label;
  return "no label at all";
}

/* Whether a warning names the row, if its prior expects values this far from its draws' mean. */
static bool is_warned_of(psc_scope *scope, psc_summary summary, size_t unknown, double offset) {
  psc_scalar_prior scalar;
  MUST(scope, psc_scalar_prior_new(scope, psc_series_width(&summary.sampled, unknown),
                                   (double)unknown / 10 + offset, 1, &scalar));
  MUST(scope, psc_scalar_prior_expect(scope, &scalar, &summary.sampled.expected[unknown]));
  const psc_report_units units = psc_report_units_none();
  MUST(scope, psc_summary_judge_priors(scope, &units, &summary));
  return summary.strain && strstr(summary.strain, label_of(scope, &summary, unknown));
}

static void every_row_goes_all_the_way(void **state) {
  psc_scope *scope = *state;
  const char *folder = make_folder(scope);
  psc_job job = {.scope = scope, .command = "test", .history = {.scope = scope}};
  const char *chain = psc_format(scope, "%s/chain.nc", folder);
  const char *saved = psc_format(scope, "%s/summary.nc", folder);
  write_chain(&job, chain);

  psc_chain_set set;
  psc_summary summary;
  MUST(scope, psc_chain_set_open(&job, &chain, 1, &set));
  MUST(scope, psc_summarise(scope, &set, &summary));
  MUST(scope, psc_summary_write(&job, saved, &summary));
  MUST(scope, psc_summary_read(&job, saved, &summary));
  assert_true(summary.converged);
  MUST(scope,
       psc_report_write(&job, &(psc_report_spec){.title = "Rows",
                                                 .output = psc_format(scope, "%s/r.html", folder),
                                                 .chains = &set,
                                                 .summary = &summary}));
  const char *page = contents(scope, folder, "r.html");
  const char *histograms = contents(scope, folder, "r-figures/scalars.csv");
  const char *traces = contents(scope, folder, "r-figures/traces.csv");
  assert_non_null(strstr(page, "id=\"storage\""));
  assert_non_null(strstr(page, "K, over a thickness of 10 m: 0.1"));

  for (size_t u = 0; u < PSC_UNKNOWNS; u++) {
    const psc_unknown_info *row = &psc_unknown_table[u];
    const char *label = label_of(scope, &summary, u);
    assert_near(*psc_summary_of(&summary, u, PSC_MEAN), (double)u / 10, 0.003);
    if (row->nuisance) {
      assert_null(strstr(page, row->label));
      continue;
    }
    if (!strstr(page, label) || !strstr(histograms, label) || !strstr(traces, label))
      fail_msg("the report lacks %s", row->name);

    assert_false(is_warned_of(scope, summary, u, 2.5) || is_warned_of(scope, summary, u, -2.5));
    assert_int_equal(is_warned_of(scope, summary, u, 2.7), !(row->harmless & PSC_LOW_TAIL));
    assert_int_equal(is_warned_of(scope, summary, u, -2.7), !(row->harmless & PSC_HIGH_TAIL));

    double *rhat = psc_summary_of(&summary, u, PSC_RHAT);
    *rhat += 1;
    MUST(scope, psc_summary_judge(scope, &set, &summary));
    assert_int_equal(summary.converged, row->unjudged);
    assert_true(row->unjudged || strstr(summary.verdict, row->name));
    *rhat -= 1;
  }
}

UNIT_MAIN(UNIT(every_row_goes_all_the_way))
