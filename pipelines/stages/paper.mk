# The paper's studies of divergence and of forward errors.
KL_FUNCTIONS ?= 3 4 5 6 7
KL_STEPS ?= 2200
KL_WARMUP ?= 200
.PRECIOUS: $(KL_FUNCTIONS:%=$(OUT)/kl-chain-%.nc)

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

stages += kl.nc errors.nc
