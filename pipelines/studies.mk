# The project's own studies, as targets of the top Makefile. Each writes $(RESULTS)/NAME/.
RESULTS ?= out
REFERENCE ?= ../shared/reference
JOBS ?= $(if $(filter slurm,$(LAUNCH)),100,$(CORES))

TOOL_PATH = $(abspath $(BUILD))/bin:$(CURDIR)/pipelines/scripts
shell_word = '$(subst ','\'',$(patsubst ~/%,$(HOME)/%,$1))'
# Even a dry run of a study needs the tools, so before the build it is only named.
unbuilt = $(and $(findstring n,$(firstword -$(MAKEFLAGS))),$(if $(wildcard $(BUILD)/bin/study-settings),,true))
# $1 is the study's file and $2 its folder.
study = PATH="$(TOOL_PATH):$$PATH" $(unbuilt) $(MAKE) $(call parallel,$(JOBS)) -f pipelines/stages.mk STUDY=pipelines/$1.mk \
  RESULTS=$(call shell_word,$(RESULTS)) REFERENCE=$(call shell_word,$(REFERENCE)) OUT=$(call shell_word,$(RESULTS))/$(or $2,$1)

STUDIES := demo two-blocks nested-blocks forward-errors facies oude-korendijk lauswiesen
.PHONY: $(STUDIES) two-blocks-basis paper tour

$(STUDIES): all
	+@$(call study,$@) $(STAGE)

tour: all
	+@$(call study,tour,tour/level-set) summary
	+@$(call study,tour)

# Case 2 takes the basis of case 1, which two Makes must not build at once.
nested-blocks: two-blocks-basis
two-blocks: $(if $(filter nested-blocks paper,$(MAKECMDGOALS)),two-blocks-basis)
# Asking first leaves case 1's results alone where only case 2's settings differ from theirs.
two-blocks-basis: all
	+@$(call study,two-blocks) --question $(call shell_word,$(RESULTS))/two-blocks/basis.nc || $(call study,two-blocks) basis

paper: two-blocks-basis
	+@$(call study,forward-errors)
	+@$(call study,two-blocks) KL=yes
	+@$(call study,nested-blocks) KL=yes

# The benchmark, and for comparison plain pCN.
PCN_STEPS ?= 1000000
BENCHMARK = $(RESULTS)/aristoff-bangerth
.PHONY: aristoff-bangerth priors lauswiesen-held-out
aristoff-bangerth: all
	+@pipelines/scripts/time-work $(BENCHMARK) env $(call study,$@) summary
	+@pipelines/scripts/time-work $(BENCHMARK)-pcn env $(call study,$@,$@-pcn) summary \
	  SAMPLER=pcn STEPS=$(PCN_STEPS) WARMUP=$$(($(PCN_STEPS) / 4)) THIN=250
	@pipelines/scripts/compare-benchmark $(REFERENCE)/$@/posterior_mean.csv $(BENCHMARK) $(BENCHMARK)-pcn

# Each truth under the TV-Gaussian prior and under the level set; demo and facies are case 1's.
TRUTHS ?= barrier channel lenses nested-blocks
COMPARED = $(foreach truth,$(TRUTHS),$(truth).tv $(truth).facies)
priors: all
	+@$(call study,demo)
	+@$(call study,facies)
	+@for name in $(COMPARED); do $(call study,priors,$$name) || exit; done
	@pipelines/scripts/tabulate-scores relative_error,overlap,block_coverage,coverage,worst_rhat \
	  $(addprefix $(RESULTS)/,demo facies $(COMPARED))

# Each test predicted from the other three, by a field and by a uniform aquifer.
HELD_OUT = $(foreach test,B2 B3 B4 B5,$(test).field $(test).uniform)
lauswiesen-held-out: all
	+@for name in $(HELD_OUT); do \
	  case $$name in *.uniform) uniform=VARIANCE=0 ;; *) uniform= ;; esac; \
	  $(call study,lauswiesen,lauswiesen-$$name) HOLD_OUT=$${name%.*} $$uniform || exit; done
	@pipelines/scripts/tabulate-scores fitted_rms,held_out_rms,held_out_coverage,held_out_log_density,worst_rhat \
	  $(HELD_OUT:%=$(RESULTS)/lauswiesen-%)
