# The forward model: the basis of a multiscale one, and its correction.

# $1 is a suffix for the files, and $2 the number of functions.
define basis_stages
snapshots$1.nc.doing = solving the local problems
snapshots$1.nc.inputs = $(OUT)/mesh.nc
snapshots$1.nc.command = snapshots --mesh $(OUT)/mesh.nc --functions $2 -o $(OUT)/snapshots$1.nc
rule$1.nc.doing = separating the variables
rule$1.nc.inputs = $(OUT)/snapshots$1.nc $(OUT)/training-prior.nc
rule$1.nc.outputs = $(OUT)/rule$1.txt
rule$1.nc.command = vs-build --snapshots $(OUT)/snapshots$1.nc --prior $(OUT)/training-prior.nc \
  --terms $(TERMS) --seed 1 -o $(OUT)/rule$1.nc
rule$1.nc.extra = > $(OUT)/rule$1.txt
basis$1.nc.doing = building the basis
basis$1.nc.inputs = $(OUT)/snapshots$1.nc $(OUT)/rule$1.nc
basis$1.nc.command = ensemble-basis --snapshots $(OUT)/snapshots$1.nc --rule $(OUT)/rule$1.nc -o $(OUT)/basis$1.nc
stages += snapshots$1.nc rule$1.nc basis$1.nc
endef
$(eval $(call basis_stages,,$(FUNCTIONS)))

multiscale = $(filter-out fine,$(MODEL))
basis = $(if $(multiscale),$(or $(BASIS),$(OUT)/$(if $(filter vs,$(MODEL)),basis,snapshots).nc))
plain_model = --model $(MODEL) $(call flag,--basis,basis)

correction = $(if $(and $(CORRECTION),$(multiscale)),$(OUT)/correction.nc)
correction.nc.doing = fitting the model of the multiscale error
correction.nc.inputs = $(posterior_files) $(call nameable,basis)
correction.nc.tables = BASIS
correction.nc.command = correction-fit $(posterior) $(plain_model) -o $(OUT)/correction.nc

model = $(plain_model) $(addprefix --correction ,$(correction))
model_files = $(call nameable,basis) $(correction)

.PHONY: basis
basis: $(OUT)/basis.nc
	@:

stages += correction.nc
