/* Lists the pairs of wells that the readings need, directly or through a casing. */
#include "network.h"

#define NO_PAIR SIZE_MAX

typedef struct {
  psc_scope *scope;
  size_t wells;
  size_t **pairs_of; /* by well, if it is the source of any: its pair with each well */
  psc_network *network;
} lister;

static psc_status find_pair(const lister *list, size_t source, size_t point, size_t *pair) {
  if (list->pairs_of[point] && list->pairs_of[point][source] != NO_PAIR) {
    *pair = list->pairs_of[point][source];
    return PSC_OK;
  }
  if (!list->pairs_of[source]) {
    PSC_NEW(list->scope, list->pairs_of[source], list->wells);
    for (size_t w = 0; w < list->wells; w++) list->pairs_of[source][w] = NO_PAIR;
  }

  psc_network *network = list->network;
  size_t *known = &list->pairs_of[source][point];
  if (*known == NO_PAIR) {
    *known = network->pair_count++;
    network->source[*known] = source;
    network->point[*known] = point;
  }
  *pair = *known;
  return PSC_OK;
}

static psc_status list_wells(psc_scope *scope, const psc_problem *problem,
                             const psc_transform *transform, psc_network *network) {
  bool *used;
  PSC_NEW(scope, used, problem->point_count);
  PSC_NEW(scope, network->used, problem->point_count);
  PSC_NEW(scope, network->cased, problem->point_count);
  PSC_NEW(scope, network->is_cased, problem->point_count);
  for (const psc_share *share = transform->shares; share < transform->shares + transform->count;
       share++)
    used[share->source] = used[problem->readings.point[share->reading]] = true;

  for (size_t w = 0; w < problem->point_count; w++) {
    if (!used[w]) continue;
    network->used[network->used_count++] = w;
    network->is_cased[w] = psc_stores_water(problem, w);
    if (network->is_cased[w]) network->cased[network->cased_count++] = w;
  }
  return PSC_OK;
}

psc_status psc_network_new(psc_scope *scope, const psc_problem *problem,
                           const psc_transform *transform, psc_network *network) {
  *network = (psc_network){0};
  PSC_TRY(list_wells(scope, problem, transform, network));
  const size_t cased = network->cased_count;
  const size_t most =
      psc_min(transform->count + network->used_count * cased, psc_triangle(network->used_count));
  PSC_NEW(scope, network->source, most);
  PSC_NEW(scope, network->point, most);
  PSC_NEW(scope, network->pair_of_share, transform->count);
  PSC_NEW(scope, network->own_pair, problem->point_count);
  PSC_NEW(scope, network->to_cased, problem->point_count * cased);

  lister list = {
      .scope = psc_scope_child(scope), .wells = problem->point_count, .network = network};
  PSC_NEED(list.scope);
  PSC_NEW(list.scope, list.pairs_of, list.wells);
  for (size_t s = 0; s < transform->count; s++) {
    const psc_share *share = &transform->shares[s];
    PSC_TRY(find_pair(&list, share->source, problem->readings.point[share->reading],
                      &network->pair_of_share[s]));
    if (psc_loss_needs_steps(problem, share->source))
      PSC_TRY(find_pair(&list, share->source, share->source, &network->own_pair[share->source]));
  }
  network->read_count = network->pair_count;

  for (const size_t *well = network->used; well < network->used + network->used_count; well++)
    for (size_t c = 0; c < cased; c++)
      PSC_TRY(find_pair(&list, network->cased[c], *well, &network->to_cased[*well * cased + c]));
  psc_scope_free(list.scope);
  return PSC_OK;
}
