# The prior.
prior = prior-gen --mesh $(OUT)/mesh.nc $(call flag,--length,LENGTH) $(call flag,--mean,MEAN) \
  $(call flag,--mean-sd,MEAN_SD) $(call flag,--log-storage,LOG_STORAGE) $(call flag,--kernel,KERNEL) \
  $(call flag,--blocks,BLOCKS) $(PRIOR_FLAGS) \
  $(if $(FACIES),$(call flags,--facies,FACIES) $(call flags,--threshold,THRESHOLDS) $(call flag,--width,WIDTH),$(call flag,--variance,VARIANCE))
prior.nc.inputs = $(OUT)/mesh.nc
prior.nc.command = $(prior) $(if $(FACIES),,$(call flag,--tv,TV)) -o $(OUT)/prior.nc
# The basis learns from the prior without its TV term, so a new TV keeps the basis.
training-prior.nc.inputs = $(OUT)/mesh.nc
training-prior.nc.command = $(prior) -o $(OUT)/training-prior.nc

stages += prior.nc training-prior.nc
