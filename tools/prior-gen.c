#include <permscope/cli.h>

#include <gsl/gsl_cdf.h>
#include <math.h>

static const psc_about ABOUT = {
    "prior-gen", "make a prior for the logarithm of the permeability",
    "The prior is a Gaussian field, with a total-variation penalty if --tv is given. With --facies "
    "it is a level set: a smooth Gaussian field cut into facies, each with an unknown value.",
    "prior-gen --mesh mesh.nc --variance 0.1 --length 0.07 --tv 300 -o prior.nc"};

enum { SMOOTH, WHITE };
static const char *const KERNELS[] = {"squared-exponential", "white", NULL};

typedef struct {
  size_t kernel, blocks[2];
  double cut, width, mean, mean_sd;
  psc_numbers length, facies, thresholds;
} flags;

static psc_status set_modes(psc_tool *tool, flags *f, psc_prior *prior) {
  const psc_axis *axes[] = {&prior->mesh.x, &prior->mesh.y};
  const bool needs_length = f->kernel == SMOOTH && prior->variance > 0;
  if (f->kernel == WHITE && (f->length.rows > 0 || prior->facies > 0))
    return PSC_MISUSE(tool->scope,
                      "--kernel white takes --blocks, and neither --length nor --facies");
  if (f->kernel == SMOOTH && psc_given(tool, "--blocks"))
    return PSC_MISUSE(tool->scope, "--blocks needs --kernel white");
  if (needs_length && f->length.rows == 0)
    return PSC_MISUSE(tool->scope, "--length L is missing; see --help");
  if (!(f->cut >= 1e-14 && f->cut < 1))
    return PSC_MISUSE(tool->scope, "--cut must be from 1e-14 to below 1");
  for (size_t d = 0; d < 2; d++) {
    if (f->blocks[d] == 0) f->blocks[d] = axes[d]->n;
    const double block =
        axes[d]->widths[axes[d]->n / 2] * (double)axes[d]->n / (double)f->blocks[d];
    prior->length[d] =
        f->length.rows ? f->length.values[psc_min(d, f->length.last_length - 1)] : block;
  }
  if (prior->variance <= 0 || !(prior->length[0] > 0 && prior->length[1] > 0)) return PSC_OK;
  return needs_length
             ? psc_modes_smooth(tool->scope, &prior->mesh, prior->length, f->cut, &prior->modes)
             : psc_modes_blocks(tool->scope, &prior->mesh, f->blocks, &prior->modes);
}

static psc_status set_facies(psc_tool *tool, const flags *f, psc_prior *prior) {
  const size_t count = prior->facies;
  if (f->thresholds.rows > 0 && f->thresholds.rows + 1 != count)
    return PSC_MISUSE(tool->scope, "--threshold: give it once fewer than --facies, or not at all");
  PSC_NEW(tool->scope, prior->facies_mean, count);
  PSC_NEW(tool->scope, prior->facies_sd, count);
  PSC_NEW(tool->scope, prior->thresholds, count);
  for (size_t k = 0; k < count; k++) {
    prior->facies_mean[k] = f->facies.values[2 * k];
    prior->facies_sd[k] = f->facies.values[2 * k + 1];
    /* The first is 0.5, and each later one is passed by the same share of what passed the last. */
    if (k + 1 < count)
      prior->thresholds[k] =
          f->thresholds.rows ? f->thresholds.values[k]
                             : gsl_cdf_ugaussian_Qinv(pow(gsl_cdf_ugaussian_Q(0.5), (double)k + 1));
  }
  /* A logistic step spans four widths, and the level has this root mean square slope, per cell. */
  double training[3];
  psc_training_of(prior, training);
  prior->width = f->width * hypot(1 / training[1], 1 / training[2]) / 4;
  return PSC_OK;
}

static psc_status run(psc_tool *tool) {
  const char *mesh = NULL, *output = NULL;
  psc_prior prior = {0};
  flags f = {.cut = 1e-7, .width = 1};
  psc_numbers storage = {0};
  const psc_option options[] = {
      {"--mesh", PSC_INPUT, &mesh, "FILE", "from mesh-gen", .required = true},
      {"--variance", PSC_NUMBER, &prior.variance, "V", "of the Gaussian field; 0 leaves it uniform",
       .required = false},
      {"--length", PSC_NUMBERS, &f.length, "L[,LY]",
       "correlation length of the squared-exponential kernel", .least = 1, .most = 2},
      {"--tv", PSC_NUMBER, &prior.tv, "LAMBDA", "weight of the total variation (default 0)",
       .required = false},
      {"--mean", PSC_NUMBER, &f.mean, "M", "of the field; added to the facies' values (default 0)",
       .required = false},
      {"--mean-sd", PSC_NUMBER, &f.mean_sd, "SD", "makes the mean unknown, with this sd",
       .required = false},
      {"--log-storage", PSC_NUMBERS, &storage, "MEAN,SD",
       "makes the logarithm of the storage unknown", .least = 2, .most = 2},
      {"--kernel", PSC_CHOICE, &f.kernel, "NAME", "of the covariance", .choices = KERNELS},
      {"--blocks", PSC_PAIR, f.blocks, "NXxNY",
       "independent blocks of the white kernel (default: the cells)", .least = 1,
       .most = PSC_MAX_SIDE},
      {"--cut", PSC_POSITIVE, &f.cut, "SHARE", "of the variance that the dropped modes may hold",
       .required = false},
      {"--facies", PSC_NUMBERS, &f.facies, "MEAN,SD",
       "a facies and the prior of its value, in order of the level", .repeats = true, .least = 2,
       .most = 2},
      {"--threshold", PSC_NUMBERS, &f.thresholds, "LEVEL",
       "where the next facies starts; 0.5, 1.31, 1.89, ... unless given", .repeats = true,
       .least = 1, .most = 1},
      {"--width", PSC_POSITIVE, &f.width, "CELLS", "typical width of an interface between facies",
       .required = false},
      PSC_OUTPUT_OPTION(output, "the prior to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  prior.facies = f.facies.rows;
  if (prior.facies > 0 && psc_given(tool, "--variance"))
    return PSC_MISUSE(tool->scope,
                      "--variance: a level set's level has the variance 1; drop the flag");
  if (prior.facies == 0 && !psc_given(tool, "--variance"))
    return PSC_MISUSE(tool->scope, "--variance V or --facies is missing; see --help");
  if (prior.facies == 0 && (f.thresholds.rows > 0 || psc_given(tool, "--width")))
    return PSC_MISUSE(tool->scope, "--threshold and --width need --facies");
  if (prior.facies > 0) prior.variance = 1;
  PSC_TRY(psc_believe(tool->scope, 1, f.mean, f.mean_sd, &prior.beliefs[PSC_MEAN_LOG_KAPPA]));
  if (storage.rows > 0)
    PSC_TRY(psc_believe(tool->scope, 1, storage.values[0], storage.values[1],
                        &prior.beliefs[PSC_LOG_STORAGE]));

  PSC_TRY(psc_mesh_read(tool->job, mesh, &prior.mesh));
  PSC_TRY(set_modes(tool, &f, &prior));
  if (prior.facies > 0) PSC_TRY(set_facies(tool, &f, &prior));
  if (psc_prior_check(tool->scope, &prior) != PSC_OK) return PSC_USAGE;
  PSC_TRY(psc_prior_write(tool->job, output, &prior));
  printf("prior: %zu latent variables\n", psc_prior_dimension(&prior));
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
