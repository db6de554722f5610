/* Times whole pCN steps of case 1 beside the CHOLMOD baseline, then gradients, the steady solve and
 * growth with the problem's size. */
#include "../support/baseline.h"
#include "../support/race.h"

#include <math.h>
#include <stdlib.h>

typedef struct contender {
  void (*run)(struct contender *);
  psc_sampler sampler;
  psc_posterior *posterior;
  baseline *plain;
  double *latent, *gradient, *scratch;
  uint64_t index;
  double seconds, megabytes;
} contender;

static void run_one(void *state, size_t rival) {
  contender *c = (contender *)state + rival;
  c->run(c);
}

static void race(contender *all, size_t count) {
  double seconds[MOST_RIVALS];
  time_rivals(run_one, all, count, seconds);
  for (size_t k = 0; k < count; k++) all[k].seconds = seconds[k];
}

static void step(contender *c) {
  c->sampler.ops->step(&c->sampler, c->index++);
}

static void value(contender *c) {
  psc_posterior_evaluate(c->posterior, c->latent, c->gradient);
}

static void forward(contender *c) {
  psc_model_predict(c->posterior->model, &c->posterior->parameters.at, c->posterior->predicted);
}

static void cholmod_alone(contender *c) {
  baseline_refactor_and_solve(c->plain);
}

static void multiply(contender *c) {
  psc_gemm(PSC_NN, 1000, 1000, 1000, 1, c->scratch, c->scratch, 0, c->scratch + 1000000);
}

static bool evaluate_baseline(void *state, const double *latent, double *potential,
                              double *gradient) {
  const contender *c = state;
  psc_posterior *p = c->posterior;
  psc_prior_forward(&p->parameters, latent);
  if (gradient || !baseline_predict(c->plain, p->parameters.at.log_kappa, p->predicted))
    return false;
  *potential = psc_misfit(&p->likelihood, &p->parameters.at, p->predicted, NULL, NULL) +
               psc_tv_value(&p->tv, p->parameters.at.log_kappa, 0, NULL);
  return true;
}

static void enter(psc_scope *scope, contender *c, const psc_problem *problem,
                  const psc_prior *prior, psc_model_spec spec) {
  const double before = megabytes_held();
  *c = (contender){.run = step, .latent = random_doubles(scope, psc_prior_dimension(prior), 1, 5)};
  MUST(scope,
       psc_posterior_new(scope, make_experiment(scope, problem), prior, spec, &c->posterior));
  const psc_pcn_spec pcn = {.target = psc_posterior_target(c->posterior), .beta = 0.015};
  MUST(scope, psc_pcn_new(scope, pcn, (psc_schedule){.seed = 1}, &c->sampler));
  MUST(scope, c->sampler.ops->start(scope, &c->sampler));
  c->megabytes = megabytes_held() - before;
}

static psc_problem *measured_case(psc_scope *scope, size_t cells, size_t coarse,
                                  psc_prior **prior) {
  psc_problem *problem = make_case_one(scope, cells, coarse);
  *prior = make_prior(scope, problem->mesh, 0.1, 0.07, 300);
  measure(scope, problem, prior_field(scope, *prior, 1), 0.01, 1);
  return problem;
}

/* Peers are further rows of the table: NAME MILLISECONDS ERROR, from the command line. */
static void time_steps(psc_scope *scope, int peer_words, char **peers) {
  psc_prior *prior;
  const psc_problem *problem = measured_case(scope, 80, 8, &prior);
  const psc_basis *basis = make_basis(scope, prior, 3, 20);
  contender all[PSC_MODELS + 2], *plain = &all[PSC_MODELS], *dgemm = plain + 1;
  for (size_t kind = 0; kind <= PSC_MODELS; kind++)
    enter(scope, &all[kind], problem, prior,
          (psc_model_spec){.kind = kind % PSC_MODELS, .basis = basis});
  plain->plain = baseline_new(scope, problem);
  const psc_pcn_spec pcn = {.target = {psc_prior_dimension(prior), plain, evaluate_baseline},
                            .beta = 0.015};
  MUST(scope, psc_pcn_new(scope, pcn, (psc_schedule){.seed = 1}, &plain->sampler));
  MUST(scope, plain->sampler.ops->start(scope, &plain->sampler));
  *dgemm = (contender){.run = multiply, .scratch = random_doubles(scope, 2000000, 1, 1)};
  race(all, PSC_COUNT(all));

  const size_t readings = problem->readings.count;
  const double *field = prior_field(scope, prior, 2);
  double *truth = doubles(scope, readings);
  psc_problem stepped = *problem;
  stepped.tolerance = 0;
  baseline_predict(plain->plain, field, truth);
  printf("A whole pCN step of case 1 on one core (%s kernels). Errors are the largest at a reading "
         "for a\n"
         "prior draw: against the same model stepped plainly, and against the baseline.\n\n",
         psc_kernels_best()->name);
  printf("%-18s %9s %9s %12s %12s %8s\n", "model", "ms", "speed-up", "vs stepping", "vs baseline",
         "Gflop/s");
  printf("%-18s %9.3f %9.1f\n", "baseline (CHOLMOD)", 1e3 * plain->seconds, 1.0);
  for (size_t kind = 0; kind < PSC_MODELS; kind++) {
    const psc_model_spec spec = {.kind = kind, .basis = basis, .gradient = false};
    const double *fast = predict(scope, problem, spec, field);
    printf("%-18s %9.3f %9.1f %12.1e %12.1e %8.1f\n", psc_model_names[kind],
           1e3 * all[kind].seconds, plain->seconds / all[kind].seconds,
           largest_difference(readings, fast, predict(scope, &stepped, spec, field)),
           largest_difference(readings, fast, truth),
           psc_posterior_flops(all[kind].posterior) / all[kind].seconds / 1e9);
  }
  for (int p = 0; p + 2 < peer_words; p += 3)
    printf("%-18s %9.3f %9.2f %12s %12s\n", peers[p], strtod(peers[p + 1], NULL),
           1e3 * plain->seconds / strtod(peers[p + 1], NULL), "", peers[p + 2]);
  printf("%-18s %9.3f %9s %12s %12s %8.1f\n\n", "dgemm, n = 1000", 1e3 * dgemm->seconds, "", "", "",
         2 / dgemm->seconds);
}

static void time_gradients(psc_scope *scope) {
  psc_prior *prior;
  const psc_problem *problem = measured_case(scope, 80, 8, &prior);
  const psc_model_kind kinds[] = {PSC_FROZEN, PSC_FINE};
  for (size_t k = 0; k < PSC_COUNT(kinds); k++) {
    contender pair[2];
    for (size_t with = 0; with < 2; with++) {
      enter(scope, &pair[with], problem, prior,
            (psc_model_spec){
                .kind = kinds[k], .basis = make_basis(scope, prior, 3, 0), .gradient = with});
      pair[with].run = value;
    }
    pair[1].gradient = doubles(scope, psc_prior_dimension(prior));
    race(pair, 2);
    printf("%s: a value with its gradient takes %.3f ms, or %.2f values\n",
           psc_model_names[kinds[k]], 1e3 * pair[1].seconds, pair[1].seconds / pair[0].seconds);
  }
}

static void time_steady(psc_scope *scope) {
  psc_problem *problem = make_problem(scope, make_mesh(scope, 32, 32, 0, 0, 0), 13, 1, 0, 0);
  for (size_t s = 0; s < PSC_SIDES; s++) problem->sides[s].kind = PSC_HEAD;
  problem->steady = true;
  problem->recharge = 10;
  contender pair[2] = {[1] = {.run = cholmod_alone, .plain = baseline_new(scope, problem)}};
  enter(scope, pair, problem, make_prior(scope, problem->mesh, 4, 0.1, 0),
        (psc_model_spec){.kind = PSC_FINE});
  pair->run = forward;
  baseline_predict(pair[1].plain, pair->posterior->parameters.at.log_kappa,
                   pair->posterior->predicted);
  race(pair, 2);
  printf("steady 32x32: %.1f us from field to readings; CHOLMOD's factorisation and solve alone "
         "take %.1f times that\n",
         1e6 * pair[0].seconds, pair[1].seconds / pair[0].seconds);
}

/* 256 is no multiple of 10, so vs keeps its coarse cells of 10x10 on 250x250, and takes 8x8 on
 * 256x256. */
static void time_growth(psc_scope *scope) {
  const struct {
    psc_model_kind kind;
    size_t cells, coarse;
  } sizes[] = {{PSC_VS, 80, 8},   {PSC_VS, 250, 25},  {PSC_VS, 256, 32}, {PSC_VS, 256, 16},
               {PSC_FINE, 80, 8}, {PSC_FINE, 256, 8}, {PSC_FINE, 512, 8}};
  contender all[PSC_COUNT(sizes)];
  for (size_t k = 0; k < PSC_COUNT(sizes); k++) {
    psc_prior *prior;
    const psc_problem *problem = measured_case(scope, sizes[k].cells, sizes[k].coarse, &prior);
    enter(scope, &all[k], problem, prior,
          (psc_model_spec){.kind = sizes[k].kind,
                           .basis =
                               sizes[k].kind == PSC_VS ? make_basis(scope, prior, 3, 20) : NULL});
  }
  race(all, PSC_COUNT(sizes));
  for (size_t k = 0, base = 0; k < PSC_COUNT(sizes); k++) {
    if (sizes[k].cells == 80) base = k;
    printf("%-4s on %3zu^2 cells", psc_model_names[sizes[k].kind], sizes[k].cells);
    if (sizes[k].kind == PSC_VS) printf(", %2zu^2 coarse", sizes[k].coarse);
    printf(": %.3f ms (x %.1f), %.1f MB (x %.1f)\n", 1e3 * all[k].seconds,
           all[k].seconds / all[base].seconds, all[k].megabytes,
           all[k].megabytes / all[base].megabytes);
  }
}

int main(int argc, char **argv) {
  psc_scope *scope = psc_scope_new(NULL, NULL);
  MUST(scope, psc_blas_start(scope));
  time_steps(scope, argc - 1, argv + 1);
  time_gradients(scope);
  time_steady(scope);
  time_growth(scope);
  psc_scope_free(scope);
  return 0;
}
