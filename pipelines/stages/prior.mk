# The prior.
prior_source = $(if $(real_aquifer),$(uniform))
prior = prior-gen --mesh $(OUT)/mesh.nc $(flags.prior) $(addprefix --uniform ,$(prior_source))
prior.nc.doing = stating the prior
prior.nc.inputs = $(OUT)/mesh.nc $(prior_source)
prior.nc.tables = $(tables.conditioning)
prior.nc.command = $(prior) $(flags.conditioning) -o $(OUT)/prior.nc

# The basis learns from the prior without its TV term, so a new TV keeps the basis.
training-prior.nc.doing = $(prior.nc.doing)
training-prior.nc.inputs = $(prior.nc.inputs)
training-prior.nc.command = $(prior) -o $(OUT)/training-prior.nc

posterior_files = $(OUT)/problem.nc $(OUT)/prior.nc $(data)
posterior = --problem $(OUT)/problem.nc --prior $(OUT)/prior.nc $(addprefix --data ,$(data))

stages += prior.nc training-prior.nc
