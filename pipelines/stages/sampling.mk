# The mode and the chains.
SAMPLER ?= hmc
CHAINS ?= 4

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
.PRECIOUS: $(chains)
$(foreach k,$(chain_numbers),$(eval $(call chain_stages,$k)))

stages += map.nc
