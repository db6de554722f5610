# `make tour`: the paper's case 1 by its own method, beside a level-set posterior of the same data.
include pipelines/templates/paper.mk
SHAPES = data/two-blocks/shapes.csv
OBSERVATIONS = data/points.csv

ifeq ($(notdir $(OUT)),level-set)
  include pipelines/as-facies.mk
  MODEL = fine
  SAMPLER = hmc
  CHAINS = 4
else
  KL = yes
  KL_FUNCTIONS = 3 5 7
  KL_STEPS = 500
  KL_WARMUP = 100
  COMPARE = $(OUT)/level-set/summary.nc
  REPORT_FLAGS = $(OUT)/mesh.nc $(OUT)/basis.nc
endif
