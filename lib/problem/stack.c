#include <permscope/problem/stack.h>

const char *const psc_layer_kind_names[PSC_LAYER_KINDS + 1] = {"aquifer", "aquitard", "unconfined",
                                                               NULL};

psc_status psc_stack_check(psc_scope *scope, const psc_stack *stack, size_t wells) {
  if (stack->count == 0) return PSC_OK;
  if (stack->pumped >= stack->count) return PSC_FAIL(scope, "the pumped layer does not exist");
  for (size_t k = 0; k < stack->count; k++)
    if (!(stack->top[k] < stack->bottom[k]) || (k > 0 && stack->top[k] != stack->bottom[k - 1]) ||
        (k > 0 && stack->kind[k] == PSC_UNCONFINED_LAYER))
      return PSC_FAIL(scope, "layer %zu has no valid top, bottom or kind", k);

  for (size_t w = 0; w < wells; w++)
    if (!(stack->top[0] <= stack->screen_top[w] &&
          stack->screen_top[w] <= stack->screen_bottom[w] &&
          stack->screen_bottom[w] <= stack->bottom[stack->count - 1]))
      return PSC_FAIL(scope, "the screen of well %zu does not lie within the layers", w);
  return PSC_OK;
}

uint64_t psc_stack_hash(uint64_t hash, const psc_stack *stack, size_t wells) {
  if (stack->count == 0) return hash;
  for (size_t k = 0; k < stack->count; k++) {
    const double layer[] = {stack->top[k], stack->bottom[k], stack->conductivity[k],
                            stack->vertical_conductivity[k], stack->specific_storage[k]};
    hash = psc_hash_values(psc_hash_word(hash, stack->kind[k]), layer, PSC_COUNT(layer));
  }
  hash = psc_hash_values(psc_hash_word(hash, stack->implied), &stack->specific_yield, 1);
  return psc_hash_values(psc_hash_values(hash, stack->screen_top, wells), stack->screen_bottom,
                         wells);
}
