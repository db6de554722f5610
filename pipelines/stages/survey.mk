# The user's tables and loggers, the check that opens every run, and the mesh that they suggest.
site = $(flags.readings) $(flags.site) $(flags.selection) $(flags.aquifer)
site_tables = $(tables.readings) $(tables.site) $(tables.aquifer)
# One checksum of the files that the table of loggers names, worked out when it is first needed.
loggers_sum = $(if $(LOGGERS),$(eval loggers_sum := $$(sum_loggers))$(loggers_sum))
sum_loggers = $(shell read-levels --list $(call flag,--sheet,SHEET) -- $(call quote,$(LOGGERS)) 2>/dev/null | \
  while IFS= read -r file; do $(call cksum_of,"$$file"); done | cksum)

# In the study's own folder, a table of the user's may have the plain name.
converted = $(OUT)/$(if $(filter . ./,$(OUT)),converted-)$1
drawdowns = $(call converted,drawdowns.csv)
check_command = survey-check $(site) $(flags.check)
checked = $(if $(LOGGERS)$(OBSERVATIONS),$(OUT)/check.txt)
records = $(if $(and $(checked),$(WELLS)),$(call converted,records.csv))
check.txt.doing = checking the tables
check.txt.tables = $(site_tables)
check.txt.stamp = $(loggers_sum)
check.txt.outputs = $(drawdowns) $(call converted,records.csv)
check.txt.command = $(check_command) $(if $(records),--drawdowns $(drawdowns) --records $(records)) --output $(OUT)/check.txt
$(addprefix $(OUT)/,plan.mk mesh.nc problem.nc data-problem.nc): | $(checked)

.PHONY: check
check:
	@$(check_command)

plan = $(if $(planned),$(OUT)/plan.mk)
plan.mk.doing = choosing a mesh
plan.mk.tables = $(site_tables)
plan.mk.stamp = $(loggers_sum)
plan.mk.command = field-plan $(site) $(flags.plan) -o $(OUT)/plan.mk

stages += check.txt $(if $(planned),plan.mk)
