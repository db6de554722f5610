#include <permscope/cli.h>
#include <permscope/prior/recipe.h>
#include <permscope/survey/known.h>
#include <permscope/uniform.h>

#include <gsl/gsl_cdf.h>
#include <math.h>

static const psc_about ABOUT = {
    "prior-gen", "make a prior for the logarithm of the permeability",
    "The prior is a Gaussian field, with a total-variation penalty if --tv is given. With --facies "
    "it is a level set: a smooth Gaussian field cut into facies, each with an unknown value. A "
    "size "
    "given as auto is inferred with the field.",
    "prior-gen --mesh mesh.nc --variance 0.1 --length 0.07 --tv 300 -o prior.nc"};

typedef struct {
  const char *mesh, *uniform, *known, *output;
  size_t kernel;
  double width, mean, mean_sd;
  psc_numbers length, facies, thresholds, storage;
  psc_recipe recipe;
} flags;

static bool has_field(psc_tool *tool, const flags *f) {
  return f->facies.rows > 0 || f->recipe.variance.value > 0 || psc_is_auto(tool, "--variance");
}

static psc_status check_flags(psc_tool *tool, const flags *f) {
  const bool facies = f->facies.rows > 0, white = f->kernel == PSC_WHITE;
  const psc_rule rules[] = {
      {facies && psc_given(tool, "--variance"),
       "--variance: a level set's level has the variance 1; drop the flag"},
      {!facies && !psc_given(tool, "--variance"),
       "--variance V or --facies is missing; see --help"},
      {!facies &&
           (f->thresholds.rows > 0 || psc_given(tool, "--width") || psc_given(tool, "--texture")),
       "--threshold, --width and --texture need --facies"},
      {white && (psc_given(tool, "--length") || facies),
       "--kernel white takes --blocks, and neither --length nor --facies"},
      {!white && psc_given(tool, "--blocks"), "--blocks needs --kernel white"},
      {!white && has_field(tool, f) && !psc_given(tool, "--length"),
       "--length L is missing; see --help"},
      {f->length.rows &&
           !(f->length.values[0] > 0 && f->length.values[f->length.last_length - 1] > 0),
       "--length must be positive"},
      {f->kernel != PSC_MATERN && psc_given(tool, "--smoothness"),
       "--smoothness needs --kernel matern"},
      {psc_given(tool, "--smoothness") &&
           (f->recipe.smoothness < 0.1 || f->recipe.smoothness > 100),
       "--smoothness must be from 0.1 to 100"},
      {psc_given(tool, "--cut") && !(f->recipe.cut >= 1e-14 && f->recipe.cut < 1),
       "--cut must be from 1e-14 to below 1"},
      {f->recipe.storage_variance.value < 0 || f->recipe.texture.value < 0,
       "--storage-variance and --texture must not be negative"}};
  return psc_rules_check(tool->scope, rules, PSC_COUNT(rules));
}

static psc_status set_fields(psc_tool *tool, const flags *f, psc_prior *prior) {
  psc_recipe recipe = f->recipe;
  recipe.kernel = (psc_kernel)f->kernel;
  recipe.variance.inferred = psc_is_auto(tool, "--variance");
  recipe.storage_variance.inferred = psc_is_auto(tool, "--storage-variance");
  recipe.texture.inferred = psc_is_auto(tool, "--texture");
  recipe.length_inferred = psc_is_auto(tool, "--length");
  if (prior->facies > 0) recipe.variance.value = 1;
  for (size_t d = 0; f->length.rows > 0 && d < 2; d++)
    recipe.length[d] = f->length.values[psc_min(d, f->length.last_length - 1)];
  return psc_recipe_follow(tool->scope, recipe, prior);
}

static psc_status set_scalar_priors(psc_tool *tool, const flags *f, psc_prior *prior) {
  psc_scalar_prior *mean = &prior->scalar_priors[PSC_MEAN_LOG_KAPPA];
  if (!f->uniform || psc_given(tool, "--mean"))
    PSC_TRY(psc_scalar_prior_new(tool->scope, 1, f->mean, f->mean_sd, mean));
  if (f->storage.rows > 0)
    PSC_TRY(psc_scalar_prior_new(tool->scope, 1, f->storage.values[0], f->storage.values[1],
                                 &prior->scalar_priors[PSC_LOG_STORAGE]));
  if (!f->uniform) return PSC_OK;

  psc_analysis analysis;
  PSC_TRY(psc_analysis_read(tool->job, f->uniform, NULL, &analysis));
  PSC_TRY(psc_analysis_inform(tool->scope, &analysis, has_field(tool, f), prior));
  if (psc_given(tool, "--mean") || !psc_given(tool, "--mean-sd") || *mean->sd == f->mean_sd)
    return PSC_OK;
  *mean->mean = *mean->start;
  *mean->sd = f->mean_sd;
  return PSC_OK;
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
  psc_prior prior = {0};
  flags f = {.width = 1};
  psc_recipe *recipe = &f.recipe;
  const psc_option options[] = {
      {"--mesh", PSC_INPUT, &f.mesh, "FILE", "from mesh-gen", .required = true},
      {"--variance", PSC_NUMBER, &recipe->variance.value, "V|auto",
       "of the Gaussian field; 0 makes every field uniform", .automatic = true},
      {"--length", PSC_NUMBERS, &f.length, "L[,LY]|auto", "correlation length of the kernel",
       .automatic = true, .least = 1, .most = 2},
      {"--kernel", PSC_CHOICE, &f.kernel, "NAME", "of the covariance", .choices = psc_kernel_names},
      {"--smoothness", PSC_POSITIVE, &recipe->smoothness, "NU",
       "of the Matern kernel (default 0.5, and 2.5 for facies)", .required = false},
      {"--blocks", PSC_PAIR, recipe->blocks, "NXxNY",
       "independent blocks of the white kernel (default: the cells)", .least = 1,
       .most = PSC_MAX_SIDE},
      {"--cut", PSC_POSITIVE, &recipe->cut, "SHARE",
       "of the variance that the dropped modes may hold (default 1e-07), or for matern or an "
       "inferred length 0.001",
       .required = false},
      {"--tv", PSC_NUMBER, &prior.tv, "LAMBDA", "weight of the total variation (default 0)",
       .required = false},
      {"--mean", PSC_NUMBER, &f.mean, "M", "of the field; added to the facies' values (default 0)",
       .required = false},
      {"--mean-sd", PSC_NUMBER, &f.mean_sd, "SD", "makes the mean unknown, with this sd",
       .required = false},
      {"--log-storage", PSC_NUMBERS, &f.storage, "MEAN,SD",
       "makes the logarithm of the storage unknown", .least = 2, .most = 2},
      {"--storage-variance", PSC_NUMBER, &recipe->storage_variance.value, "V|auto",
       "of a field of ln S, for pumping tests", .automatic = true},
      {"--uniform", PSC_INPUT, &f.uniform, "FILE",
       "from aquifer-fit: the kind of aquifer, and every prior that is not given here",
       .required = false},
      {"--facies", PSC_NUMBERS, &f.facies, "MEAN,SD",
       "a facies and the prior of its value, in order of the level", .repeats = true, .least = 2,
       .most = 2},
      {"--threshold", PSC_NUMBERS, &f.thresholds, "LEVEL",
       "where the next facies starts; 0.5, 1.31, 1.89, ... unless given", .repeats = true,
       .least = 1, .most = 1},
      {"--width", PSC_POSITIVE, &f.width, "CELLS", "typical width of an interface between facies",
       .required = false},
      {"--texture", PSC_NUMBER, &recipe->texture.value, "SD|auto", "of the variation within facies",
       .automatic = true},
      {"--known", PSC_INPUT, &f.known, "FILE",
       "boreholes: x,y with facies, or with transmissivity or log_kappa and sigma",
       .required = false},
      PSC_OUTPUT_OPTION(f.output, "the prior to write")};
  PSC_TRY(psc_start(tool, options, PSC_COUNT(options)));
  PSC_TRY(check_flags(tool, &f));

  prior.facies = f.facies.rows;
  PSC_TRY(set_scalar_priors(tool, &f, &prior));
  PSC_TRY(psc_mesh_read(tool->job, f.mesh, &prior.mesh));
  PSC_TRY(set_fields(tool, &f, &prior));
  if (prior.facies > 0) PSC_TRY(set_facies(tool, &f, &prior));
  if (psc_prior_check(tool->scope, &prior) != PSC_OK) return PSC_USAGE;
  if (f.known) PSC_TRY(psc_known_read(tool->job, f.known, &prior));

  PSC_TRY(psc_prior_write(tool->job, f.output, &prior));
  printf("prior: %zu latent variables\n", psc_prior_dimension(&prior));
  return PSC_OK;
}

int main(int argc, char **argv) {
  return psc_main(&ABOUT, run, argc, argv);
}
