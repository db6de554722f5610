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

parts := $(basename $(lastword $(MAKEFILE_LIST)))
include $(parts)/variables.mk

# Names as plain as WIDTH or MODEL turn up in environments for other reasons.
$(foreach name,$(settings),$(if $(filter environment,$(origin $(name))),$(eval undefine $(name))))
known := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),,$(name))) known
include $(STUDY)
$(foreach name,$(filter-out $(known) $(settings) $(controls) -%,$(.VARIABLES)), \
  $(warning warning: $(name) is not a variable of a study, so it has no effect))

# A comment after a value leaves a space.
$(foreach name,SAMPLER MODEL LAUNCH,$(if $($(name)),$(eval override $(name) := $(strip $($(name))))))

OUT ?= out
REPORT ?= $(OUT)/report.html
SEED ?= 1

include $(addprefix $(parts)/,rules.mk survey.mk plan.mk problem.mk prior.mk model.mk sampling.mk \
  paper.mk report.mk)

$(foreach name,$(stages),$(eval $(call stage,$(name))))
$(eval $(call stage,report,$(REPORT)))

.PHONY: report basis map summary
report: $(REPORT)
	@$(if $(summary),cat $(OUT)/summary.txt;) printf 'Report: %s\n' "$${PERMSCOPE_STUDY:+$$PERMSCOPE_STUDY/}$(REPORT)"
basis map: %: $(OUT)/%.nc
	@:
summary: $(summary)
	@cat $(OUT)/summary.txt
