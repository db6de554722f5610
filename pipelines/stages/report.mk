# The summary and the report.
summary = $(if $(chains),$(OUT)/summary.nc)
summary.nc.inputs = $(chains) $(OUT)/problem.nc $(truth)
summary.nc.command = summarize $(chains) --problem $(OUT)/problem.nc $(addprefix --truth ,$(truth)) \
  -o $(OUT)/summary.nc
summary.nc.extra = > $(OUT)/summary.txt

report_map = $(if $(chains),$(call map_of,0))
report_posterior = $(chains) --summary $(summary) $(addprefix --truth ,$(truth)) $(addprefix --map ,$(report_map)) \
  $(addprefix --forecast ,$(forecast)) $(addprefix --next-well ,$(ranking))
report_problem = $(if $(chains)$(uniform),$(OUT)/problem.nc)
report.inputs = $(chains) $(summary) $(uniform) $(forecast) $(ranking) $(kl) $(errors) $(report_problem) $(if $(chains),$(truth))
report.command = report $(if $(chains),$(report_posterior),$(if $(uniform),$(addprefix --data ,$(data)))) \
  $(addprefix --problem ,$(report_problem)) $(addprefix --uniform ,$(uniform)) $(addprefix --kl ,$(kl)) \
  $(addprefix --errors ,$(errors)) $(call flag,--title,TITLE) $(REPORT_FLAGS) -o $(REPORT)

# What a study prints at its end.
findings = $(if $(uniform),printf '\nThe uniform analysis:\n'; cat $(OUT)/uniform.txt; echo;) \
  $(if $(summary),cat $(OUT)/summary.txt;) \
  $(if $(forecast),printf '\nThe forecast:\n'; cat $(OUT)/forecast.txt;) \
  $(if $(ranking),printf '\nWhere to drill next:\n'; cat $(OUT)/next-well.txt;)

stages += summary.nc
