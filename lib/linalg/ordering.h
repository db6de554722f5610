/* Nested dissection (George 1973) of the rectangle that one lane holds. */
#ifndef PERMSCOPE_LINALG_ORDERING_H
#define PERMSCOPE_LINALG_ORDERING_H

#include <permscope/linalg.h>

/* Nodes a0 <= a < a1, b0 <= b < b1. */
typedef struct {
  size_t a0, a1, b0, b1;
} psc_box;

static inline bool psc_box_holds(psc_box box, size_t a, size_t b) {
  return a >= box.a0 && a < box.a1 && b >= box.b0 && b < box.b1;
}

/* Fills a dissection's fronts, their sizes and their flops, for its fold. They eliminate `area`,
 * and leave an update on the other nodes of `used`, at the start of the work space. */
psc_status psc_order_fronts(psc_scope *scope, psc_box used, psc_box area,
                            psc_dissection *dissection);
/* The matrix entry that joins two vector rows, if they are neighbours. */
bool psc_entry_between(const psc_fold *fold, size_t row, size_t column, uint32_t *entry);

#endif
