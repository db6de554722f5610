/* The ground as a stack of layers, and the depths over which the wells are open to it. */
#ifndef PERMSCOPE_PROBLEM_STACK_H
#define PERMSCOPE_PROBLEM_STACK_H

#include <permscope/base.h>

enum { PSC_MOST_LAYERS = 12 };

/* Only the first layer can be unconfined: its top is then the water table. */
typedef enum {
  PSC_AQUIFER_LAYER,
  PSC_AQUITARD_LAYER,
  PSC_UNCONFINED_LAYER,
  PSC_LAYER_KINDS
} psc_layer_kind;
extern const char *const psc_layer_kind_names[PSC_LAYER_KINDS + 1];

/* Depths are below ground, and the layers follow each other downward without a gap. A count of 0
 * stands for one layer that every well penetrates fully. */
typedef struct {
  size_t count;
  const char **names;
  size_t *kind;
  double *top, *bottom;
  size_t pumped; /* the layer that the first pumped well draws on most: T and S are its own */
  bool implied;  /* it is one unit of the given thickness, and the kind of aquifer sets its top */
  /* Known values; 0 where they are inferred. */
  double *conductivity, *vertical_conductivity, *specific_storage;
  double specific_yield;
  /* By well. The two are equal for a piezometer that is open at one depth. */
  double *screen_top, *screen_bottom;
  bool unplaced; /* the wells have screens, but nothing says in what ground */
} psc_stack;

/* Whether the user gave a table of layers. */
static inline bool psc_stack_is_listed(const psc_stack *stack) {
  return stack->count > 0 && !stack->implied;
}

psc_status psc_stack_check(psc_scope *scope, const psc_stack *stack, size_t wells);
/* Leaves the hash as it is if there are no layers. */
uint64_t psc_stack_hash(uint64_t hash, const psc_stack *stack, size_t wells);

#endif
