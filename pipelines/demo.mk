# Case 1 of the paper, as a converged posterior of the fine model.
TITLE = Two blocks
CELLS = 80x80
COARSE = 8x8
VARIANCE = 0.1
LENGTH = 0.07
TV = 300
BOUNDARY = all=head:1.7,-1.4,0
PLUME = 0.55,0.4,0.1,1
DT = 0.002
OBSERVATIONS = data/two-blocks/observations.csv
SHAPES = data/two-blocks/shapes.csv
REPORT_FLAGS = --section y=0.3 --section x=0.35 --section y=0.6 --section x=0.65 \
  --line x=0.35@0.05 --line y=0.65@0.05 --point 0.35,0.5
