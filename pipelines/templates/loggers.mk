# A pumping test from loggers' own files. Replace the tables and the files by your own, and try them
# with `permscope check`. The manual's loggers.md is a tutorial, and studies.md lists every variable.
TITLE = Pumping test
WELLS = wells.csv
PUMPING = pumping.csv
LOGGERS = loggers.csv
# The air's pressure is taken off absolute pressures. Leave this out if all loggers are vented.
BAROMETER = barometer.csv

# The zone of the clocks, if some files state one or the test passes a change of summer time. A logger
# that ignores summer time needs its own, such as UTC+1, in a column `zone` of loggers.csv.
# TIME_ZONE = Europe/Berlin
# If day and month cannot be told apart: dmy or mdy.
# DATE_ORDER = dmy

# The system of the wells' x and y, which places the maps in out/maps. Latitude and longitude are
# projected to it, or else to their zone of UTM.
# CRS = EPSG:32632

# The kind of aquifer is chosen by its evidence; or say confined, leaky, unconfined or fractured.
AQUIFER = auto
# Wells that have a radius in their table store water and have a skin, and their own readings count.
FINITE_WELLS = yes
# The thickness is in metres, whatever units the tables have.
# THICKNESS = 12
# If the wells' table has screens, a table of the layers places them.
# LAYERS = layers.csv
# A straight barrier or river that nobody has mapped is weighed too; or say none, barrier or river.
# UNMAPPED_BOUNDARY = auto
# RIVERS = rivers.csv
# OUTLINE = outline.csv

# The weather, tides, a neighbour's daily pumping and a trend are fitted with the aquifer, each as far
# as the readings show it; or say none, or some of barometer, tide, daily and trend.
BACKGROUND = auto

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
# The chains of a map first tune themselves for this many steps.
HMC_WARMUP = 70

# The report uses the units of your tables, unless you name others.
# REPORT_UNITS = ft min gpm

# The mesh comes from the wells. It is saved in out/plan.mk; override any of it here.
# CELL_SIZE = 2

# Predict a test without fitting it, to see how far the map can be trusted.
# HOLD_OUT = north

# What a planned well field will do: its rates, and the wells, times and any limits to predict.
# The manual's forecasts.md explains the tables. No sampler runs again for these.
# FORECAST_WELLS = forecast-wells.csv
# FORECAST_PUMPING = forecast-pumping.csv
# FORECAST_READINGS = forecast-readings.csv

# Where another observation well, or another test, would teach most: of the map, or of the forecast.
# NEXT_WELL = observation
# NEXT_WELL_FOR = forecast
