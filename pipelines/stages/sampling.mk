# The mode and the chains.

# pcn-exact and pcn-map use MODEL only to screen proposals: their mode is the fine posterior's.
map_has_model = $(filter hmc laplace,$(SAMPLER))
map_command = map-fit $(posterior) $(if $(map_has_model),$(model))
map.nc.doing = finding the most probable field
map.nc.inputs = $(posterior_files) $(if $(map_has_model),$(model_files))
map.nc.tables = $(if $(map_has_model),BASIS)
map.nc.command = $(map_command) -o $(OUT)/map.nc
map_of = $(if $(own_starts),$(OUT)/map-$1.nc,$(if $(shared_start),$(OUT)/map.nc))

sample.hmc = hmc-sample $(flags.sampler) $(posterior) $(model)
sample.pool = pool-sample $(posterior) --uniform $(uniform)
sample.laplace = laplace-sample $(posterior) $(model)
sample.pcn = pcn-sample $(flags.sampler) $(posterior) $(model)
sample.pcn-exact = pcn-sample $(flags.sampler) --exact $(posterior) $(model)
sample.pcn-map = $(sample.pcn-exact)
pooled = $(filter pool,$(SAMPLER))
time_limit = $(if $(budget_seconds)$(PERMSCOPE_SECONDS),--time-budget $$PERMSCOPE_SECONDS)
# rounds.sh may choose to temper. Its ledger keeps that, and the stamps stay those of the study.
chosen_temper = $(addprefix --temper ,$(PERMSCOPE_TEMPER))

define chain_stages
map-$1.nc.doing = $(map.nc.doing) for each chain
map-$1.nc.inputs = $$(map.nc.inputs)
map-$1.nc.tables = $$(map.nc.tables)
map-$1.nc.launch = $$(launch)
map-$1.nc.command = $$(map_command) --seed $(SEED)$1 -o $(OUT)/map-$1.nc
chain-$1.nc.doing = drawing from the posterior
chain-$1.nc.peers = $(CHAINS)
chain-$1.nc.inputs = $$(posterior_files) $$(model_files) $(call map_of,$1) $(if $(pooled),$(uniform))
chain-$1.nc.tables = BASIS
chain-$1.nc.launch = $$(launch)
chain-$1.nc.command = $$(sample.$(SAMPLER)) $(addprefix --map ,$(call map_of,$1)) $$(flags.length) --seed $(SEED) \
  --chain $1 $$(SAMPLER_FLAGS) $$(time_limit) -o $(OUT)/chain-$1.nc
chain-$1.nc.extra = $$(flags.checkpoints) $$(chosen_temper)
stages += map-$1.nc chain-$1.nc
endef
chain_numbers := $(if $(CHAINS),$(shell seq 0 $(CHAINS) | sed '$$d'))
chains := $(chain_numbers:%=$(OUT)/chain-%.nc)
# A chain appears only when it is whole, so whatever fails afterwards, it must stay.
.PRECIOUS: $(chains)
$(foreach k,$(chain_numbers),$(eval $(call chain_stages,$k)))

.PHONY: map
map: $(OUT)/map.nc
	@:

stages += map.nc
