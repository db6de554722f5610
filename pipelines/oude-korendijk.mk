# Kruseman and de Ridder's pumping test as a uniform aquifer, with its data from REFERENCE.
TITLE = Oude Korendijk
WELLS = $(REFERENCE)/oude-korendijk/wells.csv
PUMPING = $(REFERENCE)/oude-korendijk/pumping.csv
OBSERVATIONS = $(REFERENCE)/oude-korendijk/observations.csv
VARIANCE = 0
CELL_SIZE = 3
