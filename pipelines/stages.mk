# The stage rules that every study shares. The tools must be on PATH:
#
#     make -f stages.mk STUDY=study.mk OUT=out [VARIABLE=VALUE]... [TARGET]
#
# study-settings decides what the study's variables mean, and these files say which stage needs which.
# A stage is remade when an input file or its own command line changes. docs/studies.md lists the
# variables.

.DELETE_ON_ERROR:
.SUFFIXES:
.DEFAULT_GOAL := report
option_letters := $(firstword -$(MAKEFLAGS))
MAKEFLAGS += --no-builtin-rules
export OPENBLAS_NUM_THREADS := 1

# If this file's path has spaces, it is more than the last word.
own_files := $(strip $(MAKEFILE_LIST))
parts := $(if $(wildcard $(lastword $(own_files))),$(lastword $(own_files)),$(own_files))
parts := $(parts:%stages.mk=%stages)
part = $(foreach name,$1,$(subst $() ,\ ,$(parts))/$(name).mk)
include $(call part,text settings rules survey problem prior model sampling paper forecast report budget)

$(foreach name,$(filter-out $(made_in_rounds),$(stages)),$(eval $(call stage,$(name))))
include $(call part,folder)
