# The summary, the maps and the report, and what a study prints at its end.
summary = $(if $(chains),$(OUT)/summary.nc)
summary.nc.doing = judging the chains and the fit
summary.nc.inputs = $(chains) $(OUT)/problem.nc $(truth) $(prior_source) $(checked)
summary.nc.outputs = $(OUT)/summary.txt $(OUT)/results.csv
summary.nc.command = summarize $(chains) --problem $(OUT)/problem.nc $(addprefix --truth ,$(truth)) \
  $(addprefix --uniform ,$(prior_source)) $(addprefix --check ,$(checked)) \
  $(if $(WELLS),--results $(OUT)/results.csv) $(flags.summary) -o $(OUT)/summary.nc
summary.nc.extra = > $(OUT)/summary.txt

maps = $(if $(and $(summary),$(WELLS)$(CRS)),$(OUT)/maps/maps.nc)
maps/maps.nc.doing = writing maps for a GIS
maps/maps.nc.inputs = $(summary) $(OUT)/problem.nc
maps/maps.nc.outputs = $(foreach layer,transmissivity* conductivity* storage* facies_*_probability,$(OUT)/maps/$(layer).tif)
maps/maps.nc.command = map-export --summary $(summary) --problem $(OUT)/problem.nc -o $(OUT)/maps/maps.nc
$(OUT)/maps/maps.nc: | $(OUT)/maps
$(OUT)/maps:
	@mkdir -p $@

report_posterior = $(chains) --summary $(summary) $(addprefix --truth ,$(truth)) $(addprefix --map ,$(call map_of,0)) \
  $(addprefix --forecast ,$(forecast)) $(addprefix --next-well ,$(ranking))
report_problem = $(if $(chains)$(uniform),$(OUT)/problem.nc)
answer = $(if $(and $(chains),$(WELLS),$(if $(COMPARE),,alone)),$(OUT)/answer.txt)
report.doing = drawing the report
report.file = $(REPORT)
report.inputs = $(checked) $(maps) $(chains) $(summary) $(uniform) $(forecast) $(ranking) $(kl) $(errors) $(report_problem) \
  $(if $(chains),$(truth))
report.tables = $(tables.report)
report.outputs = $(OUT)/answer.txt $(addprefix $(basename $(REPORT))-figures/,*.png *.csv)
report.command = report $(if $(chains),$(report_posterior),$(if $(uniform),$(addprefix --data ,$(data)))) \
  $(addprefix --problem ,$(report_problem)) $(addprefix --uniform ,$(uniform)) $(addprefix --kl ,$(kl)) \
  $(addprefix --errors ,$(errors)) $(addprefix --check ,$(checked)) $(addprefix --records ,$(records)) \
  $(addprefix --answer ,$(answer)) $(flags.report) -o $(REPORT)

stages += summary.nc maps/maps.nc report

section = printf '\n%s:\n' '$1'; cat $(OUT)/$2;
findings = $(if $(checked),[ ! -s $(checked) ] || { $(if $(brief),cat $(checked) >&2;,$(call section,The check of the tables,check.txt)) };) \
  $(if $(uniform),$(if $(and $(brief),$(summary)),,$(call section,The uniform analysis,uniform.txt))) \
  $(if $(summary),echo; cat $(or $(and $(brief),$(answer)),$(OUT)/summary.txt);) \
  $(if $(forecast),$(call section,The forecast,forecast.txt)) \
  $(if $(ranking),$(call section,Where to drill next,next-well.txt))
# The answer goes through terminal.sh, so that it comes after the stages' lines.
say = { $1 } $(if $(brief),| sed 's/^/@answer /' >&2)

.PHONY: report summary
report: $(REPORT)
	@$(call say,$(findings) printf 'Report: %s\n' "$(if $(filter /%,$(REPORT)),,$${PERMSCOPE_STUDY:+$$PERMSCOPE_STUDY/})$(REPORT)";)
summary: $(summary)
	@$(call say,cat $(OUT)/summary.txt;)
