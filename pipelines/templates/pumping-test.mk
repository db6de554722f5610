# Pumping tests. Replace the three tables by your own; units in their headers are converted.
# The manual's pumping-tests.md is a tutorial, and studies.md lists every variable.
TITLE = Pumping tests
WELLS = wells.csv
PUMPING = pumping.csv
OBSERVATIONS = drawdowns.csv

# The kind of aquifer is chosen by its evidence; or say confined, leaky, unconfined or fractured.
AQUIFER = auto
# Wells that have a radius in their table store water and have a skin, and their own readings count.
FINITE_WELLS = yes
# THICKNESS = 12
# RIVERS = rivers.csv
# OUTLINE = outline.csv

# Readings drift and share their errors, so that denser ones add little. Keep this many a decade.
ERROR_MODEL = correlated
PER_DECADE = 10

# Rough fields of transmissivity and storage, whose sizes are inferred too. For the classical
# analysis of a uniform aquifer alone, which takes seconds, set VARIANCE = 0.
KERNEL = matern
VARIANCE = auto
LENGTH = auto
STORAGE_VARIANCE = auto
# KNOWN = boreholes.csv

# The chains run until they have converged, or for this long. SAMPLER = laplace is a quick look.
TIME_BUDGET = 10min

# The mesh comes from the wells. It is printed and saved in out/plan.mk; override any of it here.
# CELL_SIZE = 2

# Predict a test without fitting it, to see how far the map can be trusted.
# HOLD_OUT = north
