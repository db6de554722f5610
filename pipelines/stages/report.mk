# The summary and the report.
summary = $(if $(chains),$(OUT)/summary.nc)
summary.nc.inputs = $(chains) $(OUT)/problem.nc $(truth)
summary.nc.command = summarize $(chains) --problem $(OUT)/problem.nc $(addprefix --truth ,$(truth)) \
  -o $(OUT)/summary.nc
summary.nc.extra = > $(OUT)/summary.txt

report_map = $(if $(chains),$(call map_of,0))
report.inputs = $(chains) $(summary) $(kl) $(errors) $(if $(chains),$(OUT)/problem.nc $(truth))
report.command = report $(if $(chains),$(chains) --summary $(summary) --problem $(OUT)/problem.nc \
  $(addprefix --truth ,$(truth)) $(addprefix --map ,$(report_map))) $(addprefix --kl ,$(kl)) \
  $(addprefix --errors ,$(errors)) $(call flag,--title,TITLE) $(REPORT_FLAGS) -o $(REPORT)

stages += summary.nc
