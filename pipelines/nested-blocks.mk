# Case 2 as the paper runs it, with case 1's basis on a finer grid. The shapes are ours.
TITLE = Nested blocks
CELLS = 100x100
COARSE = 10x10
VARIANCE = 0.1
LENGTH = 0.056
TV = 250
BOUNDARY = all=head:2,-2,0
PLUME = 0.55,0.4,0.1,1
DT = 0.002
OBSERVATIONS = data/nested-blocks/observations.csv
SHAPES = data/nested-blocks/shapes.csv
NOISE = 0.01
DATA_DT = 0.001
REPORT_FLAGS = --section y=0.5 --section x=0.5 --line x=0.5@0.05 --line y=0.5@0.1 --point 0.5,0.5
SAMPLER = pcn
ifeq ($(SAMPLER),pcn)
  MODEL = vs
  BASIS = $(RESULTS)/two-blocks/basis.nc
  BETA = 0.012
  CHAINS = 2
  STEPS = 140000
  WARMUP = 90000
endif
