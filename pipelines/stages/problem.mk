# The mesh, the flow problem, and any truth and synthetic data.
mesh.nc.command = mesh-gen $(call flag,--cells,CELLS) $(call flag,--coarse,COARSE) \
  $(call flag,--extent,EXTENT) $(call flag,--pad,PAD) $(call flag,--growth,GROWTH) $(call flag,--crs,CRS) -o $(OUT)/mesh.nc

truth = $(if $(SHAPES)$(TRUTH),$(OUT)/truth.nc)
truth.nc.inputs = $(OUT)/mesh.nc
truth.nc.tables = SHAPES TRUTH
truth.nc.command = field-gen --mesh $(OUT)/mesh.nc $(call flag,--from,TRUTH) \
  $(if $(TRUTH),,$(call flag,--constant,MEAN)) $(call flag,--shapes,SHAPES) -o $(OUT)/truth.nc

problem = problem-gen --mesh $(OUT)/mesh.nc $(call flags,--boundary,BOUNDARY) $(call flags,--plume,PLUME) \
  $(call flag,--recharge,RECHARGE) $(call flag,--storage,STORAGE) $(if $(call on,STEADY),--steady) \
  $(call flag,--tolerance,TOLERANCE) $(tables) $(call flag,--sigma,SIGMA) \
  $(aquifer) $(no_grid) $(call flag,--thickness,THICKNESS) $(call flag,--error-model,ERROR_MODEL)
problem.nc.inputs = $(OUT)/mesh.nc
problem.nc.tables = $(site)
problem.nc.command = $(problem) $(call flag,--dt,DT) -o $(OUT)/problem.nc
# Synthetic data may come from a finer time step than the inversion's.
data-problem.nc.inputs = $(OUT)/mesh.nc
data-problem.nc.tables = $(site)
data-problem.nc.command = $(problem) $(call flag,--dt,DATA_DT) -o $(OUT)/data-problem.nc
data_problem = $(OUT)/$(if $(DATA_DT),data-)problem.nc
data = $(if $(NOISE),$(OUT)/data.nc)
data.nc.inputs = $(data_problem) $(OUT)/truth.nc
data.nc.command = forward --problem $(data_problem) --field $(OUT)/truth.nc $(call flag,--noise,NOISE) \
  --seed $(or $(DATA_SEED),$(SEED)) -o $(OUT)/data.nc

# The uniform analysis comes first in the report, and chooses the kind of a real aquifer.
uniform = $(if $(WELLS),$(if $(call on,STEADY),,$(OUT)/uniform.nc))
uniform.nc.inputs = $(OUT)/problem.nc $(data)
uniform.nc.command = aquifer-fit --problem $(OUT)/problem.nc $(addprefix --data ,$(data)) \
  $(if $(LOG_STORAGE),,$(if $(STORAGE),--known-storage)) -o $(OUT)/uniform.nc
uniform.nc.extra = > $(OUT)/uniform.txt && cat $(OUT)/uniform.txt
prior_source = $(if $(real_aquifer),$(uniform))

stages += uniform.nc mesh.nc truth.nc problem.nc data-problem.nc data.nc
