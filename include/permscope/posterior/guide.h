#include <permscope/guide.h>
