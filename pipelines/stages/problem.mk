# The mesh, the flow problem, and any truth and synthetic data.
mesh.nc.command = mesh-gen $(call flag,--cells,CELLS) $(call flag,--coarse,COARSE) \
  $(call flag,--extent,EXTENT) $(call flag,--pad,PAD) $(call flag,--growth,GROWTH) -o $(OUT)/mesh.nc

truth = $(if $(SHAPES)$(TRUTH),$(OUT)/truth.nc)
truth.nc.inputs = $(OUT)/mesh.nc
truth.nc.tables = SHAPES TRUTH
truth.nc.command = field-gen --mesh $(OUT)/mesh.nc $(call flag,--from,TRUTH) \
  $(if $(TRUTH),,$(call flag,--constant,MEAN)) $(call flag,--shapes,SHAPES) -o $(OUT)/truth.nc

problem = problem-gen --mesh $(OUT)/mesh.nc $(call flags,--boundary,BOUNDARY) $(call flags,--plume,PLUME) \
  $(call flag,--recharge,RECHARGE) $(call flag,--storage,STORAGE) $(if $(call on,STEADY),--steady) \
  $(call flag,--tolerance,TOLERANCE) $(tables) $(call flag,--sigma,SIGMA)
problem.nc.inputs = $(OUT)/mesh.nc
problem.nc.tables = $(survey)
problem.nc.command = $(problem) $(call flag,--dt,DT) -o $(OUT)/problem.nc
# Synthetic data may come from a finer time step than the inversion's.
data-problem.nc.inputs = $(OUT)/mesh.nc
data-problem.nc.tables = $(survey)
data-problem.nc.command = $(problem) $(call flag,--dt,DATA_DT) -o $(OUT)/data-problem.nc
data_problem = $(OUT)/$(if $(DATA_DT),data-)problem.nc
data = $(if $(NOISE),$(OUT)/data.nc)
data.nc.inputs = $(data_problem) $(OUT)/truth.nc
data.nc.command = forward --problem $(data_problem) --field $(OUT)/truth.nc $(call flag,--noise,NOISE) \
  --seed $(SEED) -o $(OUT)/data.nc

stages += mesh.nc truth.nc problem.nc data-problem.nc data.nc
