# The mesh, the flow problem, any truth and synthetic data, and the uniform analysis.
mesh.nc.doing = making the mesh
mesh.nc.follows = $(plan)
mesh.nc.command = mesh-gen $(flags.mesh) -o $(OUT)/mesh.nc

truth = $(if $(SHAPES)$(TRUTH),$(OUT)/truth.nc)
truth.nc.doing = making the true field
truth.nc.inputs = $(OUT)/mesh.nc
truth.nc.tables = $(tables.truth)
truth.nc.command = field-gen --mesh $(OUT)/mesh.nc $(if $(TRUTH),,$(call flag,--constant,MEAN)) $(flags.truth) -o $(OUT)/truth.nc

# $1 is the stage, and $2 the variable with its time step.
define problem_stage
$1.doing = stating the problem
$1.inputs = $(OUT)/mesh.nc
$1.stamp = $$(loggers_sum)
$1.tables = $(site_tables) $(tables.flow)
$1.command = problem-gen --mesh $(OUT)/mesh.nc $$(flags.flow) $$(site) $$(flags.problem) $$(call flag,--dt,$2) -o $(OUT)/$1
endef
$(eval $(call problem_stage,problem.nc,DT))
# Synthetic data may come from a finer time step than the inversion's.
$(eval $(call problem_stage,data-problem.nc,DATA_DT))

data_problem = $(OUT)/$(if $(DATA_DT),data-)problem.nc
data = $(if $(NOISE),$(OUT)/data.nc)
data.nc.doing = making noisy data
data.nc.inputs = $(data_problem) $(OUT)/truth.nc
data.nc.command = forward --problem $(data_problem) --field $(OUT)/truth.nc $(call flag,--noise,NOISE) \
  --seed $(or $(DATA_SEED),$(SEED)) -o $(OUT)/data.nc

# It weighs the candidate models, and a real aquifer's prior starts from it.
uniform = $(if $(fits_uniform),$(OUT)/uniform.nc)
uniform.nc.doing = fitting uniform aquifers
uniform.nc.inputs = $(OUT)/problem.nc $(data)
uniform.nc.outputs = $(OUT)/uniform.txt
uniform.nc.command = aquifer-fit --problem $(OUT)/problem.nc $(addprefix --data ,$(data)) \
  $(if $(known_storage),--known-storage) $(if $(pooled),$(flags.fit)) --seed $(SEED) -o $(OUT)/uniform.nc
uniform.nc.extra = > $(OUT)/uniform.txt

stages += mesh.nc truth.nc problem.nc data-problem.nc data.nc uniform.nc
