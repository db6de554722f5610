# The paper's studies of divergence and of forward errors.
.PRECIOUS: $(KL_FUNCTIONS:%=$(OUT)/kl-chain-%.nc)
kl_correction = $(if $(CORRECTION),$(OUT)/kl-correction-$1.nc)
kl_basis = --basis $(OUT)/basis-$1.nc $(addprefix --correction ,$(call kl_correction,$1))

# The divergence of each vs posterior is estimated from a chain of that posterior.
define kl_stages
$(call basis_stages,-$1,$1)
kl-correction-$1.nc.doing = $(correction.nc.doing)
kl-correction-$1.nc.inputs = $$(posterior_files) $(OUT)/basis-$1.nc
kl-correction-$1.nc.command = correction-fit $$(posterior) --model vs --basis $(OUT)/basis-$1.nc -o $(OUT)/kl-correction-$1.nc
kl-map-$1.nc.doing = finding the most probable field of each basis
kl-map-$1.nc.inputs = $$(kl-correction-$1.nc.inputs) $(call kl_correction,$1)
kl-map-$1.nc.launch = $$(launch)
kl-map-$1.nc.command = map-fit $$(posterior) --model vs $(call kl_basis,$1) -o $(OUT)/kl-map-$1.nc
kl-chain-$1.nc.doing = drawing from the posterior of each basis
kl-chain-$1.nc.peers = $(words $(KL_FUNCTIONS))
kl-chain-$1.nc.inputs = $$(kl-map-$1.nc.inputs) $(OUT)/kl-map-$1.nc
kl-chain-$1.nc.launch = $$(launch)
kl-chain-$1.nc.command = hmc-sample $$(posterior) --model vs $(call kl_basis,$1) --map $(OUT)/kl-map-$1.nc \
  --steps $(KL_STEPS) --warmup $(KL_WARMUP) --seed $(SEED) -o $(OUT)/kl-chain-$1.nc
kl-chain-$1.nc.extra = $$(flags.checkpoints)
stages += kl-correction-$1.nc kl-map-$1.nc kl-chain-$1.nc
endef
$(foreach n,$(KL_FUNCTIONS),$(eval $(call kl_stages,$n)))

kl = $(if $(KL),$(OUT)/kl.nc)
kl.nc.doing = measuring the divergence from the fine posterior
kl.nc.inputs = $(posterior_files) $(KL_FUNCTIONS:%=$(OUT)/kl-chain-%.nc)
kl.nc.launch = $(launch)
kl.nc.command = kl-study $(posterior) \
  $(foreach n,$(KL_FUNCTIONS),$(call kl_basis,$n) --chain $(OUT)/kl-chain-$n.nc) -o $(OUT)/kl.nc

errors = $(if $(ERRORS),$(OUT)/errors.nc)
errors.nc.doing = measuring the multiscale models' errors
errors.nc.inputs = $(OUT)/problem.nc $(OUT)/training-prior.nc
errors.nc.launch = $(launch)
errors.nc.command = error-study --problem $(OUT)/problem.nc --prior $(OUT)/training-prior.nc --seed $(SEED) \
  $(flags.errors) -o $(OUT)/errors.nc

stages += kl.nc errors.nc
