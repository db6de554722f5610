# The mode and the chains.
SAMPLER ?= hmc
CHAINS ?= $(if $(filter laplace,$(SAMPLER)),2,4)

ifeq ($(SAMPLER),hmc)
  # A budget's first round is short, unless steps cost next to nothing.
  first_round = $(if $(no_grid),$(if $(many_readings),450,1700),450)
  STEPS ?= $(if $(and $(TIME_BUDGET),$(real_aquifer)),$(first_round),800)
  usual_warmup := 200
  THIN ?= 1
else ifneq ($(filter pcn pcn-exact pcn-map,$(SAMPLER)),)
  STEPS ?= 100000
  usual_warmup := 50000
  THIN ?= 50
else ifeq ($(SAMPLER),laplace)
  quick_draws := 250
  usual_warmup := 0
else ifneq ($(SAMPLER),none)
  $(error SAMPLER is '$(SAMPLER)'; use hmc, pcn, pcn-exact, pcn-map, laplace or none)
endif
# It shrinks only if it must, since a chain is extended only under the same warm-up.
WARMUP ?= $(shell awk -v n=$(call quote,$(STEPS)) 'BEGIN { print (n + 0 > $(usual_warmup) ? $(usual_warmup) : int(n / 2)) }')
length = --steps $(STEPS) --warmup $(WARMUP) --thin $(THIN)
# Its draws are independent, so what a study.mk sets for its Markov chains does not apply.
ifeq ($(SAMPLER),laplace)
  length = --steps $(if $(filter command,$(origin STEPS)),$(STEPS),$(quick_draws))
endif

# STEPS on the command line overrides a budget in the study, except in that budget's own rounds.
exact_steps := $(and $(filter command,$(origin STEPS)),$(filter file,$(origin TIME_BUDGET)),$(if $(PERMSCOPE_SECONDS),,yes))
ifneq ($(if $(exact_steps),,$(filter-out none,$(TIME_BUDGET))),)
  seconds := $(shell TIME=$(call quoted,TIME_BUDGET) awk -f $(call quote,$(parts)/seconds.awk))
  $(if $(seconds),,$(error TIME_BUDGET is '$(TIME_BUDGET)'; use a time such as 90, 90s, 10min or 2h, or none))
  budget := $(if $(filter none laplace,$(SAMPLER)),,$(filter-out 0,$(seconds)))
else
  budget :=
endif

posterior_files = $(OUT)/problem.nc $(OUT)/prior.nc $(data)
posterior = --problem $(OUT)/problem.nc --prior $(OUT)/prior.nc $(if $(data),--data $(data))
model = --model $(MODEL) $(call flag,--basis,basis)
checkpoints = $(call flag,--checkpoint-every,CHECKPOINT_EVERY)

# Only pcn-exact and pcn-map may sample another posterior than MODEL's: the fine one.
map_model = $(if $(filter hmc laplace,$(SAMPLER)),$(model))
map.nc.inputs = $(posterior_files) $(if $(map_model),$(call path,basis))
map.nc.command = map-fit $(posterior) $(map_model) -o $(OUT)/map.nc

sample.hmc = hmc-sample $(call flag,--temper,TEMPER) $(call flag,--trajectory,TRAJECTORY)
sample.laplace = laplace-sample
sample.pcn = pcn-sample $(call flag,--beta,BETA)
sample.pcn-exact = $(sample.pcn) --exact
sample.pcn-map = $(sample.pcn-exact)
own_flags = $(if $(filter laplace,$(SAMPLER)),,$(SAMPLER_FLAGS)) $(if $(budget),--time-budget $$PERMSCOPE_SECONDS)
# A level set has several modes, so each chain starts from a fit of its own.
map_of = $(if $(filter hmc pcn-map laplace,$(SAMPLER)),$(OUT)/map$(if $(faceted),-$1).nc)
define chain_stages
map-$1.nc.inputs = $$(map.nc.inputs)
map-$1.nc.launch = $$(launch)
map-$1.nc.command = map-fit $$(posterior) $$(map_model) --seed $(SEED)$1 -o $(OUT)/map-$1.nc
chain-$1.nc.inputs = $$(posterior_files) $$(call path,basis) $(call map_of,$1)
chain-$1.nc.launch = $$(if $$(budget),exec) $$(launch)
chain-$1.nc.command = $$(sample.$(SAMPLER)) $$(posterior) $$(model) $(addprefix --map ,$(call map_of,$1)) \
  $$(length) --seed $(SEED) --chain $1 $$(own_flags) -o $(OUT)/chain-$1.nc
chain-$1.nc.extra = $$(checkpoints)
stages += map-$1.nc chain-$1.nc
endef
chain_numbers := $(if $(filter none,$(SAMPLER)),,$(shell seq $(call quote,$(strip $(CHAINS))) 2>/dev/null | awk '{ print $$1 - 1 }'))
ifeq ($(chain_numbers)$(filter none,$(SAMPLER)),)
  $(error CHAINS is '$(CHAINS)'; use a whole number from 1)
endif
chains := $(chain_numbers:%=$(OUT)/chain-%.nc)
# A chain appears only when it is whole, so whatever fails afterwards, it must stay.
.PRECIOUS: $(chains)
$(foreach k,$(chain_numbers),$(eval $(call chain_stages,$k)))

stages += map.nc
