/* Compiled with -mavx2 -mfma, and only for x86-64. */
typedef double real;
enum { WIDTH = 4 };
#include "layer_table.h"

const psc_layer_kernels psc_layers_avx2 = PSC_LAYER_TABLE("avx2");
