/* The models by name, and the local functions of each. */
#include <permscope/multiscale.h>

const char *const psc_model_names[PSC_MODELS + 1] = {"fine", "gmsfem", "local",
                                                     "vs",   "frozen", NULL};

const psc_locals_ops *psc_model_locals(psc_model_kind kind) {
  const psc_locals_ops *const ops[PSC_MODELS] = {NULL, &psc_locals_gmsfem, &psc_locals_harmonic,
                                                 &psc_locals_separated, &psc_locals_frozen};
  return ops[kind];
}
