# The paper's two tables of forward errors. The one reading only sets the end time.
TITLE = Forward errors
CELLS = 80x80
COARSE = 8x8
VARIANCE = 0.1
LENGTH = 0.07
PLUME = 0.55,0.4,0.1,1
DT = 0.001
OBSERVATIONS = data/forward-errors.csv
SAMPLER = none
ERRORS = yes
