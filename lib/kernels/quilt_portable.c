typedef double real;
enum { WIDTH = 4 };
#include "quilt_table.h"

const psc_quilt_kernels psc_quilt_portable = PSC_QUILT_TABLE("portable");
