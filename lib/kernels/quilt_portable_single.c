typedef float real;
enum { WIDTH = 4 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_portable_single = PSC_QUILT_TABLE("portable, single");
