/* Trains a basis on draws of a prior. */
#include <permscope/study/sweeps.h>

#include <math.h>

void psc_training_of(const psc_prior *prior, double training[3]) {
  const psc_mesh *mesh = &prior->mesh;
  training[0] = prior->variance;
  training[1] = prior->length[0] / mesh->x.widths[mesh->x.n / 2];
  training[2] = prior->length[1] / mesh->y.widths[mesh->y.n / 2];
}

/* A type learns from its first neighbourhood. The weights ignore kappa's scale, so it is divided
 * out. */
static void collect(const psc_prior_map *map, size_t node, size_t cells, double *kappa) {
  const psc_neighbourhood around = psc_neighbourhood_of(&map->prior->mesh, node);
  psc_neighbourhood_cut(&map->prior->mesh, &around, map->at.log_kappa, kappa);
  for (size_t c = 0; c < cells; c++)
    kappa[c] = c < psc_patch_cells(&around.patch) ? exp(kappa[c] - psc_prior_mean(map)) : 1;
}

psc_status psc_basis_train(psc_scope *parent, const psc_prior *prior, size_t terms, size_t samples,
                           uint64_t seed, psc_basis *basis) {
  PSC_TRY(psc_separation_start(parent, terms, basis));
  psc_training_of(prior, basis->trained_on);
  psc_scope *scope = psc_scope_child(parent);
  PSC_NEED(scope);
  const size_t cells = psc_basis_cells(basis), nodes = psc_coarse_nodes(&prior->mesh);
  size_t *type_of_node, *first_node;
  double *latent, *kappa;
  psc_prior_map map;
  PSC_TRY(psc_basis_place(scope, basis, &prior->mesh, &type_of_node));
  PSC_TRY(psc_prior_map_new(scope, prior, &map));
  PSC_NEW(scope, first_node, basis->types);
  PSC_NEW(scope, latent, psc_prior_dimension(prior));
  PSC_NEW(scope, kappa, basis->types * samples * cells);
  for (size_t type = 0; type < basis->types; type++) {
    while (first_node[type] < nodes && type_of_node[first_node[type]] != type) first_node[type]++;
    if (first_node[type] == nodes)
      return PSC_FAIL(scope,
                      "its mesh lacks a neighbourhood of the snapshots; make both from one mesh");
  }
  for (size_t s = 0; s < samples; s++) {
    psc_prior_draw(&map, seed, PSC_STREAM_TRAINING, s, latent);
    for (size_t type = 0; type < basis->types; type++)
      collect(&map, first_node[type], cells, kappa + (type * samples + s) * cells);
  }
  if (!(psc_largest(basis->types * samples * cells, kappa) < 1e50))
    return PSC_FAIL(scope, "its draws overflow; lower the variance");
  for (size_t type = 0; type < basis->types; type++)
    PSC_TRY(psc_separate(scope, basis, type, samples, kappa + type * samples * cells));
  psc_scope_free(scope);
  return PSC_OK;
}
