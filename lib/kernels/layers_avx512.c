/* Compiled for AVX-512, and only for x86-64. */
typedef double real;
enum { WIDTH = 8 };
#include "layer_table.h"

const psc_layer_kernels psc_layers_avx512 = PSC_LAYER_TABLE("avx512");
