# Four cross-well tests measured by C. Leven (Mueller et al., Groundwater 60, 2022), from REFERENCE.
TITLE = Lauswiesen
WELLS = $(REFERENCE)/lauswiesen/wells.csv
PUMPING = $(REFERENCE)/lauswiesen/pumping.csv
OBSERVATIONS = $(REFERENCE)/lauswiesen/observations.csv
PER_DECADE = 10
