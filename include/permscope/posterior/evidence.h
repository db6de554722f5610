#include <permscope/mode.h>
