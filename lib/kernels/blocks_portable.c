typedef double real;
enum { SLOTS = 1 };
#include "block_table.h"

const psc_block_kernels psc_blocks_portable = PSC_BLOCK_TABLE("portable");
