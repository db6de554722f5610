# One truth under one prior, for `make priors`. The folder's name, TRUTH.PRIOR, says which.
-truth := $(basename $(notdir $(OUT)))
ifeq ($(-truth),nested-blocks)
  override SAMPLER = hmc
  include pipelines/nested-blocks.mk
else
  include pipelines/demo.mk
endif
ifeq ($(filter two-blocks nested-blocks,$(-truth)),)
  SHAPES = data/shapes/$(-truth).csv
  OBSERVATIONS = data/points.csv
  NOISE = 0.01
  DATA_DT = 0.001
  REPORT_FLAGS =
endif
ifeq ($(suffix $(OUT)),.facies)
  LENGTH = 0.15
  FACIES = 0,0.5 1,1 $(if $(filter nested-blocks,$(-truth)),2,1)
  STEPS = 1200
  WARMUP = 400
endif
TITLE = $(notdir $(OUT))
