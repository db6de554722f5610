typedef double real;
enum { WIDTH = 2 };
#include "layer_table.h"

const psc_layer_kernels psc_layers_portable = PSC_LAYER_TABLE("portable");
