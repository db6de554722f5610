# The prior. What one kind of field needs is left out for another, so a study can change kind by one line.
field_flags = $(call flag,--length,LENGTH) $(call flag,--mean,MEAN) $(call flag,--mean-sd,MEAN_SD) \
  $(call flag,--log-storage,LOG_STORAGE) $(call flag,--kernel,KERNEL) $(call flag,--blocks,BLOCKS)
facies_flags = $(call flags,--facies,FACIES) $(call flags,--threshold,THRESHOLDS) $(call flag,--width,WIDTH) \
  $(call flag,--texture,TEXTURE)
faceted = $(if $(is_uniform),,$(FACIES))
$(foreach name,$(if $(faceted),VARIANCE TV),$(if $(filter command,$(origin $(name))), \
  $(warning warning: $(name) has no effect beside FACIES; add FACIES= to do without them)))
prior = prior-gen --mesh $(OUT)/mesh.nc $(field_flags) $(PRIOR_FLAGS) \
  $(if $(faceted),$(facies_flags),$(if $(is_uniform),--variance '0',$(call flag,--variance,VARIANCE))) \
  $(call flag,--smoothness,SMOOTHNESS) $(addprefix --uniform ,$(prior_source)) \
  $(if $(call on,STEADY),,$(call flag,--storage-variance,STORAGE_VARIANCE))
prior.nc.inputs = $(OUT)/mesh.nc $(prior_source)
prior.nc.tables = KNOWN
prior.nc.command = $(prior) $(if $(faceted),,$(call flag,--tv,TV)) $(call flag,--known,KNOWN) -o $(OUT)/prior.nc
# The basis learns from the prior without its TV term, so a new TV keeps the basis.
training-prior.nc.inputs = $(prior.nc.inputs)
training-prior.nc.command = $(prior) -o $(OUT)/training-prior.nc

stages += prior.nc training-prior.nc
