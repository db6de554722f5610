#include "table.h"

const psc_kernels psc_kernels_portable = PSC_KERNEL_TABLE("portable");
