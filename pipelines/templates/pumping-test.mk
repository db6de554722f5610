# Pumping tests. Replace the three tables by your own; units in their headers are converted.
# The manual's pumping-tests.md is a tutorial, and studies.md lists every variable.
TITLE = Pumping tests
WELLS = wells.csv
PUMPING = pumping.csv
OBSERVATIONS = drawdowns.csv

# A logger's readings have correlated errors, so keep only this many for each decade of time.
PER_DECADE = 10

# The mesh and the prior come from the wells and a uniform fit. They are printed and saved in
# out/plan.mk; set any of them here to override it. For example:
# CELL_SIZE = 2
# LENGTH = 15
# VARIANCE = 0

# Predict a test without fitting it, to see how far the map can be trusted.
# HOLD_OUT = north
