# One truth under one prior, for `make priors`. The folder's name, TRUTH.tv or TRUTH.facies, says
# which. A leading dash marks a variable as the study's own.
-truth := $(basename $(notdir $(OUT)))
ifeq ($(-truth),nested-blocks)
  override SAMPLER = hmc
  include pipelines/nested-blocks.mk
  -third_facies := 2,1
else
  include pipelines/demo.mk
  SHAPES = data/shapes/$(-truth).csv
  OBSERVATIONS = data/points.csv
  NOISE = 0.01
  DATA_DT = 0.001
  REPORT_FLAGS =
endif
ifeq ($(suffix $(OUT)),.facies)
  include pipelines/as-facies.mk
  FACIES += $(-third_facies)
endif
TITLE = $(notdir $(OUT))
