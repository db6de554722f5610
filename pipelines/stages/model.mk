# The forward model, and the basis of a multiscale one.
FUNCTIONS ?= 3
TERMS ?= 20
MODEL ?= $(if $(filter pcn-exact,$(SAMPLER)),frozen,fine)
ifeq ($(filter fine gmsfem local vs frozen,$(MODEL)),)
  $(error MODEL is '$(MODEL)'; use fine, gmsfem, local, vs or frozen)
endif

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
