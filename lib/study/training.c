/* Trains a basis on draws of a prior, or on given fields. */
#include <permscope/study/sweeps.h>

#include <math.h>

/* Its multiples, less their whole parts, spread evenly over (0, 1) however many are taken. */
static const double GOLDEN_RATIO = 1.6180339887498949;

typedef struct {
  psc_scope *scope;
  const psc_mesh *mesh;
  psc_basis *basis;
  size_t samples;
  size_t *nodes, *starts; /* the coarse nodes, type by type, and where each type's begin */
  double *kappa;          /* [type][sample][cell] */
} training_set;

void psc_training_of(const psc_prior *prior, double training[3]) {
  const psc_mesh *mesh = &prior->mesh;
  training[0] = prior->variance;
  training[1] = prior->length[0] / mesh->x.widths[mesh->x.n / 2];
  training[2] = prior->length[1] / mesh->y.widths[mesh->y.n / 2];
}

static psc_status start(psc_scope *parent, size_t terms, training_set *set) {
  psc_basis *basis = set->basis;
  const size_t nodes = psc_coarse_nodes(set->mesh);
  size_t *type_of_node;
  PSC_TRY(psc_separation_start(parent, terms, basis));
  PSC_NEED(set->scope = psc_scope_child(parent));
  PSC_TRY(psc_basis_place(set->scope, basis, set->mesh, &type_of_node));
  PSC_NEW(set->scope, set->nodes, nodes);
  PSC_NEW(set->scope, set->starts, basis->types + 1);
  PSC_NEW(set->scope, set->kappa, basis->types * set->samples * psc_basis_cells(basis));
  for (size_t type = 0, count = 0; type < basis->types; set->starts[++type] = count) {
    for (size_t node = 0; node < nodes; node++)
      if (type_of_node[node] == type) set->nodes[count++] = node;
    if (count == set->starts[type])
      return PSC_FAIL(parent,
                      "its mesh lacks a neighbourhood of the snapshots; make both from one mesh");
  }
  return PSC_OK;
}

/* Each type's sample is the neighbourhood at `share` of the way through its own. The weights ignore
 * kappa's scale, so that is divided out: `mean`, or the neighbourhood's own if that is NULL. */
static void collect(const training_set *set, size_t sample, double share, const double *log_kappa,
                    const double *mean) {
  const size_t cells = psc_basis_cells(set->basis);
  for (size_t type = 0; type < set->basis->types; type++) {
    const double members = (double)(set->starts[type + 1] - set->starts[type]);
    const psc_neighbourhood around =
        psc_neighbourhood_of(set->mesh, set->nodes[set->starts[type] + (size_t)(share * members)]);
    const size_t used = psc_patch_cells(&around.patch);
    double *kappa = set->kappa + (type * set->samples + sample) * cells;
    psc_neighbourhood_cut(set->mesh, &around, log_kappa, kappa);
    const double level = mean ? *mean : psc_sum(used, kappa) / (double)used;
    for (size_t c = 0; c < cells; c++) kappa[c] = c < used ? exp(kappa[c] - level) : 1;
  }
}

static psc_status separate(const training_set *set, const char *advice) {
  const size_t size = set->samples * psc_basis_cells(set->basis);
  if (!(psc_largest(set->basis->types * size, set->kappa) < 1e50))
    return PSC_FAIL(set->scope, "its draws overflow; %s", advice);
  for (size_t type = 0; type < set->basis->types; type++)
    PSC_TRY(psc_separate(set->scope, set->basis, type, set->samples, set->kappa + type * size));
  psc_scope_free(set->scope);
  return PSC_OK;
}

/* A prior is stationary, so a type learns from its first neighbourhood. */
psc_status psc_basis_train(psc_scope *scope, const psc_prior *prior, size_t terms, size_t samples,
                           uint64_t seed, psc_basis *basis) {
  training_set set = {.mesh = &prior->mesh, .basis = basis, .samples = samples};
  psc_prior_map map;
  double *latent;
  PSC_TRY(start(scope, terms, &set));
  psc_training_of(prior, basis->trained_on);
  PSC_TRY(psc_prior_map_new(set.scope, prior, &map));
  PSC_NEW(set.scope, latent, psc_prior_dimension(prior));
  for (size_t s = 0; s < samples; s++) {
    psc_prior_draw(&map, seed, PSC_STREAM_TRAINING, s, latent);
    collect(&set, s, 0, map.at.log_kappa, map.at.values[PSC_MEAN_LOG_KAPPA]);
  }
  return separate(&set, "lower the variance");
}

psc_status psc_basis_train_on(psc_scope *scope, const psc_field_set *fields, size_t terms,
                              size_t samples, psc_basis *basis) {
  training_set set = {.mesh = fields->mesh, .basis = basis, .samples = samples};
  psc_parameters draw = {0};
  PSC_TRY(start(scope, terms, &set));
  psc_zero(PSC_COUNT(basis->trained_on), basis->trained_on);
  PSC_NEW(set.scope, draw.log_kappa, psc_mesh_cells(fields->mesh));
  for (size_t s = 0; s < samples; s++) {
    PSC_TRY(psc_field_set_read(fields, psc_spaced_draw(s, samples, fields->count), NULL, &draw));
    collect(&set, s, fmod((double)s * GOLDEN_RATIO, 1), draw.log_kappa, NULL);
  }
  return separate(&set, "are their values logarithms?");
}
