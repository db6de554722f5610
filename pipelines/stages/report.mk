# The summary and the report.
summary = $(if $(chains),$(OUT)/summary.nc)
summary.nc.inputs = $(chains) $(OUT)/problem.nc $(truth)
summary.nc.command = summarize $(chains) --problem $(OUT)/problem.nc $(addprefix --truth ,$(truth)) \
  -o $(OUT)/summary.nc
summary.nc.extra = > $(OUT)/summary.txt

# Maps for a GIS. A layer that the study no longer has must not stay behind.
maps = $(if $(and $(summary),$(WELLS)$(CRS)),$(OUT)/maps/maps.nc)
maps/maps.nc.inputs = $(summary)
maps/maps.nc.launch = mkdir -p $(OUT)/maps && rm -f $(OUT)/maps/facies_*_probability.tif $(OUT)/maps/storage*.tif &&
maps/maps.nc.command = map-export --summary $(summary) -o $(OUT)/maps/maps.nc
stages += maps/maps.nc

report_map = $(if $(chains),$(call map_of,0))
report_posterior = $(chains) --summary $(summary) $(addprefix --truth ,$(truth)) $(addprefix --map ,$(report_map)) \
  $(addprefix --forecast ,$(forecast)) $(addprefix --next-well ,$(ranking))
report_problem = $(if $(chains)$(uniform),$(OUT)/problem.nc)
report.inputs = $(checked) $(maps) $(chains) $(summary) $(uniform) $(forecast) $(ranking) $(kl) $(errors) $(report_problem) $(if $(chains),$(truth))
report.command = report $(if $(chains),$(report_posterior),$(if $(uniform),$(addprefix --data ,$(data)))) \
  $(addprefix --problem ,$(report_problem)) $(addprefix --uniform ,$(uniform)) $(addprefix --kl ,$(kl)) \
  $(addprefix --errors ,$(errors)) $(addprefix --check ,$(checked)) $(addprefix --records ,$(records)) \
  $(call flag,--title,TITLE) $(REPORT_FLAGS) -o $(REPORT)

# What a study prints at its end.
findings = $(if $(checked),[ ! -s $(checked) ] || { printf '\nThe check of the tables:\n'; cat $(checked); };) \
  $(if $(uniform),printf '\nThe uniform analysis:\n'; cat $(OUT)/uniform.txt; echo;) \
  $(if $(summary),cat $(OUT)/summary.txt;) \
  $(if $(forecast),printf '\nThe forecast:\n'; cat $(OUT)/forecast.txt;) \
  $(if $(ranking),printf '\nWhere to drill next:\n'; cat $(OUT)/next-well.txt;)

stages += summary.nc
