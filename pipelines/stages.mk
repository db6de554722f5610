# The stage rules that every study shares. The tools must be on PATH:
#
#     make -f stages.mk STUDY=study.mk OUT=out [VARIABLE=VALUE]... [TARGET]
#
# A stage is remade when an input file or its own command line changes. docs/studies.md lists the
# variables.

.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:
.DEFAULT_GOAL := report
MAKEFLAGS += --no-builtin-rules
export OPENBLAS_NUM_THREADS := 1

# If this file's path has spaces, it is more than the last word.
own_files := $(strip $(MAKEFILE_LIST))
parts := $(if $(wildcard $(lastword $(own_files))),$(lastword $(own_files)),$(own_files))
parts := $(parts:%stages.mk=%stages)
part = $(foreach name,$1,$(subst $() ,\ ,$(parts))/$(name).mk)
include $(call part,variables text)
own_files := $(MAKEFILE_LIST)

# Names as plain as WIDTH or MODEL turn up in environments for other reasons.
$(foreach name,$(settings),$(if $(filter environment,$(origin $(name))),$(eval undefine $(name))))
known := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),,$(name))) known
include $(STUDY)
$(foreach name,$(filter-out $(known) $(settings) $(controls) -%,$(.VARIABLES)), \
  $(warning warning: $(name) is not a variable of a study, so it has no effect))

$(foreach name,$(filter-out %_FLAGS,$(filter $(settings),$(.VARIABLES))), \
  $(call as_typed,$(name),$(filter-out $(own_files),$(MAKEFILE_LIST))))
# A comment after a value leaves a space.
$(foreach name,SAMPLER MODEL LAUNCH OUT REPORT,$(if $($(name)),$(eval override $(name) := $(strip $($(name))))))

OUT ?= out
REPORT ?= $(OUT)/report.html
SEED ?= 1
$(foreach name,OUT REPORT,$(call require_plain,$(name)))

include $(call part,rules survey plan problem prior model sampling paper forecast report budget)

$(foreach name,$(stages),$(eval $(call stage,$(name))))
$(eval $(call stage,report,$(REPORT)))

.PHONY: report basis map summary
report: $(REPORT)
	@$(findings) printf 'Report: %s\n' "$${PERMSCOPE_STUDY:+$$PERMSCOPE_STUDY/}$(REPORT)"
basis map: %: $(OUT)/%.nc
	@:
summary: $(summary)
	@cat $(OUT)/summary.txt
