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

settings := CELLS COARSE EXTENT PAD GROWTH CELL_SIZE \
  VARIANCE LENGTH TV MEAN MEAN_SD LOG_STORAGE KERNEL BLOCKS FACIES THRESHOLDS WIDTH \
  BOUNDARY PLUME RECHARGE STORAGE DT STEADY TOLERANCE OBSERVATIONS WELLS PUMPING SIGMA \
  PER_DECADE HOLD_OUT HOLD_OUT_SHARE SHAPES TRUTH NOISE DATA_DT \
  MODEL FUNCTIONS TERMS BASIS SAMPLER CHAINS STEPS WARMUP THIN SEED BETA TEMPER \
  KL KL_FUNCTIONS KL_STEPS KL_WARMUP ERRORS ERROR_DRAWS \
  PRIOR_FLAGS SAMPLER_FLAGS ERROR_FLAGS REPORT_FLAGS TITLE
controls := STUDY STAGE PCN_STEPS PEERS TRUTHS OUT REPORT REFERENCE RESULTS CHECKPOINT_EVERY LAUNCH JOBS SLURM_% \
  BUILD CC CFLAGS CPPFLAGS LDFLAGS PREFIX DESTDIR MAKE% .%

# Names as plain as WIDTH or MODEL turn up in environments for other reasons.
$(foreach name,$(settings),$(if $(filter environment,$(origin $(name))),$(eval undefine $(name))))
known := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),,$(name))) known
include $(STUDY)
$(foreach name,$(filter-out $(known) $(settings) $(controls) -%,$(.VARIABLES)), \
  $(warning warning: $(name) is not a variable of a study, so it has no effect))

empty :=
space := $(empty) $(empty)
quote = '$(subst ','\'',$1)'
# Flags for the variable named $2, if it is set: one for all of it, or one for each word.
flag = $(if $($2),$1 $(call quote,$(strip $($2))))
flags = $(foreach word,$($2),$1 $(call quote,$(word)))
# A user's file as a prerequisite.
path = $(subst $(space),\$(space),$(strip $($1)))
on = $(if $(filter-out yes Yes true 1 no No false 0,$($1)),$(error $1 is '$($1)'; use yes or no),$(filter yes Yes true 1,$($1)))
# A comment after a value leaves a space.
$(foreach name,SAMPLER MODEL LAUNCH,$(if $($(name)),$(eval override $(name) := $(strip $($(name))))))

OUT ?= out
REPORT ?= $(OUT)/report.html
SAMPLER ?= hmc
SEED ?= 1
FUNCTIONS ?= 3
TERMS ?= 20
CHAINS ?= 4
KL_FUNCTIONS ?= 3 4 5 6 7
KL_STEPS ?= 2200
KL_WARMUP ?= 200

ifeq ($(SAMPLER),hmc)
  STEPS ?= 800
  usual_warmup := 200
  THIN ?= 1
else ifneq ($(filter pcn pcn-exact pcn-map,$(SAMPLER)),)
  STEPS ?= 100000
  usual_warmup := 50000
  THIN ?= 50
else ifneq ($(SAMPLER),none)
  $(error SAMPLER is '$(SAMPLER)'; use hmc, pcn, pcn-exact, pcn-map or none)
endif
# It shrinks only if it must, since a chain is extended only under the same warm-up.
WARMUP ?= $(shell awk -v n=$(call quote,$(STEPS)) 'BEGIN { print (n + 0 > $(usual_warmup) ? $(usual_warmup) : int(n / 2)) }')
MODEL ?= $(if $(filter pcn-exact,$(SAMPLER)),frozen,fine)
ifeq ($(filter fine gmsfem local vs frozen,$(MODEL)),)
  $(error MODEL is '$(MODEL)'; use fine, gmsfem, local, vs or frozen)
endif

ifeq ($(LAUNCH),slurm)
  launch = slurm-launch $(call flag,--partition,SLURM_PARTITION) $(call flag,--time,SLURM_TIME) \
    $(call flag,--mem,SLURM_MEMORY) $(SLURM_FLAGS) --
else ifneq ($(filter-out local,$(LAUNCH)),)
  $(error LAUNCH is '$(LAUNCH)'; use local or slurm)
endif

# A stage NAME has the variables NAME.inputs and NAME.command, and writes $(OUT)/NAME. What is in
# NAME.launch and NAME.extra does not change its result, and so stays out of its stamp. NAME.tables
# names the variables that hold users' files. The stamp has their checksums, since a file that is
# moved into place may well be older than the results.
files_of = $(foreach name,$($1.tables),$(call path,$(name)))
stamp_of = $(strip $($1.command) $(foreach name,$($1.tables),$(if $($(name)),$(shell cksum $(call quote,$(strip $($(name)))) 2>/dev/null))))
define stage
$(or $2,$(OUT)/$1): $$($1.inputs) $(OUT)/.stamps/$1
	$$(strip $$($1.launch) $$($1.command) $$($1.extra))
$(OUT)/.stamps/$1: | $$(call files_of,$1)
	@mkdir -p $$(@D)
	@printf '%s' $$(call quote,$$(call stamp_of,$1)) > $$@
ifneq ($$(file <$(OUT)/.stamps/$1),$$(call stamp_of,$1))
$(OUT)/.stamps/$1: changed
endif
endef
.PHONY: changed

tables = $(call flag,--observations,OBSERVATIONS) $(call flag,--wells,WELLS) \
  $(call flag,--pumping,PUMPING) $(call flag,--per-decade,PER_DECADE) $(call flags,--hold-out,HOLD_OUT) \
  $(call flag,--hold-out-share,HOLD_OUT_SHARE)
survey := OBSERVATIONS WELLS PUMPING

# Measured, transient pumping tests suggest every setting that the study leaves open.
ifneq ($(if $(NOISE)$(call on,STEADY),,$(WELLS)),)
  plan_flags := $(call flag,--extent,EXTENT) $(call flag,--cell-size,CELL_SIZE) $(call flag,--growth,GROWTH)
  plan.mk.tables = $(survey)
  plan.mk.command = field-plan $(tables) $(plan_flags) -o $(OUT)/plan.mk
  $(eval $(call stage,plan.mk))
  include $(OUT)/plan.mk
endif

mesh.nc.command = mesh-gen $(call flag,--cells,CELLS) $(call flag,--coarse,COARSE) \
  $(call flag,--extent,EXTENT) $(call flag,--pad,PAD) $(call flag,--growth,GROWTH) -o $(OUT)/mesh.nc

prior = prior-gen --mesh $(OUT)/mesh.nc $(call flag,--length,LENGTH) $(call flag,--mean,MEAN) \
  $(call flag,--mean-sd,MEAN_SD) $(call flag,--log-storage,LOG_STORAGE) $(call flag,--kernel,KERNEL) \
  $(call flag,--blocks,BLOCKS) $(PRIOR_FLAGS) \
  $(if $(FACIES),$(call flags,--facies,FACIES) $(call flags,--threshold,THRESHOLDS) $(call flag,--width,WIDTH),$(call flag,--variance,VARIANCE))
prior.nc.inputs = $(OUT)/mesh.nc
prior.nc.command = $(prior) $(if $(FACIES),,$(call flag,--tv,TV)) -o $(OUT)/prior.nc
# The basis learns from the prior without its TV term, so a new TV keeps the basis.
training-prior.nc.inputs = $(OUT)/mesh.nc
training-prior.nc.command = $(prior) -o $(OUT)/training-prior.nc

truth = $(if $(SHAPES)$(TRUTH),$(OUT)/truth.nc)
truth.nc.inputs = $(OUT)/mesh.nc
truth.nc.tables = SHAPES TRUTH
truth.nc.command = field-gen --mesh $(OUT)/mesh.nc $(call flag,--from,TRUTH) \
  $(if $(TRUTH),,$(call flag,--constant,MEAN)) $(call flag,--shapes,SHAPES) -o $(OUT)/truth.nc

problem = problem-gen --mesh $(OUT)/mesh.nc $(call flags,--boundary,BOUNDARY) $(call flags,--plume,PLUME) \
  $(call flag,--recharge,RECHARGE) $(call flag,--storage,STORAGE) $(if $(call on,STEADY),--steady) \
  $(call flag,--tolerance,TOLERANCE) $(tables) $(call flag,--sigma,SIGMA)
problem.nc.inputs = $(OUT)/mesh.nc
problem.nc.tables = $(survey)
problem.nc.command = $(problem) $(call flag,--dt,DT) -o $(OUT)/problem.nc
# Synthetic data may come from a finer time step than the inversion's.
data-problem.nc.inputs = $(OUT)/mesh.nc
data-problem.nc.tables = $(survey)
data-problem.nc.command = $(problem) $(call flag,--dt,DATA_DT) -o $(OUT)/data-problem.nc
data_problem = $(OUT)/$(if $(DATA_DT),data-)problem.nc
data = $(if $(NOISE),$(OUT)/data.nc)
data.nc.inputs = $(data_problem) $(OUT)/truth.nc
data.nc.command = forward --problem $(data_problem) --field $(OUT)/truth.nc $(call flag,--noise,NOISE) \
  --seed $(SEED) -o $(OUT)/data.nc

# $1 is a suffix for the files, and $2 the number of functions.
define basis_stages
snapshots$1.nc.inputs = $(OUT)/mesh.nc
snapshots$1.nc.command = snapshots --mesh $(OUT)/mesh.nc --functions $2 -o $(OUT)/snapshots$1.nc
rule$1.nc.inputs = $(OUT)/snapshots$1.nc $(OUT)/training-prior.nc
rule$1.nc.command = vs-build --snapshots $(OUT)/snapshots$1.nc --prior $(OUT)/training-prior.nc \
  --terms $(TERMS) --seed 1 -o $(OUT)/rule$1.nc
rule$1.nc.extra = > $(OUT)/rule$1.txt
basis$1.nc.inputs = $(OUT)/snapshots$1.nc $(OUT)/rule$1.nc
basis$1.nc.command = ensemble-basis --snapshots $(OUT)/snapshots$1.nc --rule $(OUT)/rule$1.nc -o $(OUT)/basis$1.nc
stages += snapshots$1.nc rule$1.nc basis$1.nc
endef
$(eval $(call basis_stages,,$(FUNCTIONS)))
basis = $(if $(filter fine,$(MODEL)),,$(or $(BASIS),$(OUT)/$(if $(filter vs,$(MODEL)),basis,snapshots).nc))

posterior_files = $(OUT)/problem.nc $(OUT)/prior.nc $(data)
posterior = --problem $(OUT)/problem.nc --prior $(OUT)/prior.nc $(if $(data),--data $(data))
model = --model $(MODEL) $(call flag,--basis,basis)
checkpoints = $(call flag,--checkpoint-every,CHECKPOINT_EVERY)

# Only pcn-exact and pcn-map may sample another posterior than MODEL's: the fine one.
map_model = $(if $(filter hmc,$(SAMPLER)),$(model))
map.nc.inputs = $(posterior_files) $(if $(map_model),$(call path,basis))
map.nc.command = map-fit $(posterior) $(map_model) -o $(OUT)/map.nc

sample.hmc = hmc-sample $(call flag,--temper,TEMPER)
sample.pcn = pcn-sample $(call flag,--beta,BETA)
sample.pcn-exact = $(sample.pcn) --exact
sample.pcn-map = $(sample.pcn-exact)
# A level set has several modes, so each chain starts from a fit of its own.
map_of = $(if $(filter hmc pcn-map,$(SAMPLER)),$(OUT)/map$(if $(FACIES),-$1).nc)
define chain_stages
map-$1.nc.inputs = $$(map.nc.inputs)
map-$1.nc.launch = $$(launch)
map-$1.nc.command = map-fit $$(posterior) $$(map_model) --seed $(SEED)$1 -o $(OUT)/map-$1.nc
chain-$1.nc.inputs = $$(posterior_files) $$(call path,basis) $(call map_of,$1)
chain-$1.nc.launch = $$(launch)
chain-$1.nc.command = $$(sample.$(SAMPLER)) $$(posterior) $$(model) $(addprefix --map ,$(call map_of,$1)) \
  --steps $(STEPS) --warmup $(WARMUP) --thin $(THIN) --seed $(SEED) --chain $1 $$(SAMPLER_FLAGS) -o $(OUT)/chain-$1.nc
chain-$1.nc.extra = $$(checkpoints)
stages += map-$1.nc chain-$1.nc
endef
chain_numbers := $(if $(filter none,$(SAMPLER)),,$(shell seq $(call quote,$(strip $(CHAINS))) 2>/dev/null | awk '{ print $$1 - 1 }'))
ifeq ($(chain_numbers)$(filter none,$(SAMPLER)),)
  $(error CHAINS is '$(CHAINS)'; use a whole number from 1)
endif
chains := $(chain_numbers:%=$(OUT)/chain-%.nc)
# A chain appears only when it is whole, so whatever fails afterwards, it must stay.
.PRECIOUS: $(chains) $(KL_FUNCTIONS:%=$(OUT)/kl-chain-%.nc)
$(foreach k,$(chain_numbers),$(eval $(call chain_stages,$k)))

summary = $(if $(chains),$(OUT)/summary.nc)
summary.nc.inputs = $(chains) $(truth)
summary.nc.command = summarize $(chains) $(addprefix --truth ,$(truth)) -o $(OUT)/summary.nc
summary.nc.extra = > $(OUT)/summary.txt

# The divergence of each vs posterior is estimated from a chain of that posterior.
define kl_stages
$(call basis_stages,-$1,$1)
kl-map-$1.nc.inputs = $$(posterior_files) $(OUT)/basis-$1.nc
kl-map-$1.nc.launch = $$(launch)
kl-map-$1.nc.command = map-fit $$(posterior) --model vs --basis $(OUT)/basis-$1.nc -o $(OUT)/kl-map-$1.nc
kl-chain-$1.nc.inputs = $$(kl-map-$1.nc.inputs) $(OUT)/kl-map-$1.nc
kl-chain-$1.nc.launch = $$(launch)
kl-chain-$1.nc.command = hmc-sample $$(posterior) --model vs --basis $(OUT)/basis-$1.nc --map $(OUT)/kl-map-$1.nc \
  --steps $(KL_STEPS) --warmup $(KL_WARMUP) --seed $(SEED) -o $(OUT)/kl-chain-$1.nc
kl-chain-$1.nc.extra = $$(checkpoints)
stages += kl-map-$1.nc kl-chain-$1.nc
endef
$(foreach n,$(KL_FUNCTIONS),$(eval $(call kl_stages,$n)))
kl = $(if $(call on,KL),$(OUT)/kl.nc)
kl.nc.inputs = $(posterior_files) $(KL_FUNCTIONS:%=$(OUT)/kl-chain-%.nc)
kl.nc.launch = $(launch)
kl.nc.command = kl-study $(posterior) \
  $(foreach n,$(KL_FUNCTIONS),--basis $(OUT)/basis-$n.nc --chain $(OUT)/kl-chain-$n.nc) -o $(OUT)/kl.nc

errors = $(if $(call on,ERRORS),$(OUT)/errors.nc)
errors.nc.inputs = $(OUT)/problem.nc $(OUT)/training-prior.nc
errors.nc.launch = $(launch)
errors.nc.command = error-study --problem $(OUT)/problem.nc --prior $(OUT)/training-prior.nc \
  $(call flag,--draws,ERROR_DRAWS) --seed $(SEED) $(ERROR_FLAGS) -o $(OUT)/errors.nc

report_map = $(if $(chains),$(call map_of,0))
report.inputs = $(chains) $(summary) $(kl) $(errors) $(if $(chains),$(OUT)/problem.nc $(truth))
report.command = report $(if $(chains),$(chains) --summary $(summary) --problem $(OUT)/problem.nc \
  $(addprefix --truth ,$(truth)) $(addprefix --map ,$(report_map))) $(addprefix --kl ,$(kl)) \
  $(addprefix --errors ,$(errors)) $(call flag,--title,TITLE) $(REPORT_FLAGS) -o $(REPORT)

stages += mesh.nc prior.nc training-prior.nc truth.nc problem.nc data-problem.nc data.nc map.nc \
  summary.nc kl.nc errors.nc
$(foreach name,$(stages),$(eval $(call stage,$(name))))
$(eval $(call stage,report,$(REPORT)))

.PHONY: report basis map summary
report: $(REPORT)
	@$(if $(summary),cat $(OUT)/summary.txt;) printf 'Report: %s\n' "$${PERMSCOPE_STUDY:+$$PERMSCOPE_STUDY/}$(REPORT)"
basis map: %: $(OUT)/%.nc
	@:
summary: $(summary)
	@cat $(OUT)/summary.txt
