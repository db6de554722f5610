# The project's own studies, as targets of the top Makefile. Each writes $(RESULTS)/NAME/.
RESULTS ?= out
REFERENCE ?= ../shared/reference
JOBS ?= $(if $(filter slurm,$(LAUNCH)),100,$(CORES))

TOOL_PATH = $(abspath $(BUILD))/bin:$(CURDIR)/pipelines/scripts
# $1 is the study's file and $2 its folder.
study = PATH="$(TOOL_PATH):$$PATH" $(MAKE) $(call parallel,$(JOBS)) -f pipelines/stages.mk STUDY=pipelines/$1.mk \
  RESULTS=$(RESULTS) REFERENCE=$(REFERENCE) OUT=$(RESULTS)/$(or $2,$1)

STUDIES := demo two-blocks nested-blocks forward-errors facies oude-korendijk lauswiesen
.PHONY: $(STUDIES) two-blocks-basis paper

$(STUDIES): all
	+@$(call study,$@) $(STAGE)

two-blocks nested-blocks: two-blocks-basis
two-blocks-basis: all
	+@$(call study,two-blocks) basis

paper: two-blocks-basis
	+@$(call study,forward-errors)
	+@$(call study,two-blocks) KL=yes
	+@$(call study,nested-blocks) KL=yes
