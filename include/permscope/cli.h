/* What makes a tool: its options, and the flags that several tools share. */
#ifndef PERMSCOPE_CLI_H
#define PERMSCOPE_CLI_H

#include <permscope/cli/aquifer.h>
#include <permscope/cli/inversion.h>
#include <permscope/cli/options.h>
#include <permscope/cli/sampling.h>
#include <permscope/cli/survey.h>
#include <permscope/grids.h>
#include <permscope/study.h>

#endif
