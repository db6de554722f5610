# The user's tables and loggers, the check that opens every run, and the mesh that they suggest.

# Loggers' files are read once, and later stages take their drawdowns. A study's own table may have
# that name.
converted = $(OUT)/$(if $(filter . ./,$(OUT)),converted-)$1
drawdowns = $(call converted,drawdowns.csv)
site = $(flags.site) $(flags.selection) $(flags.aquifer)
site_tables = $(tables.readings) $(tables.site) $(tables.aquifer)
survey = $(if $(LOGGERS),--observations $(drawdowns),$(flags.readings)) $(site)
survey_files = $(if $(LOGGERS),$(checked))

check_command = survey-check $(flags.readings) $(site) $(flags.check)
checked = $(if $(LOGGERS)$(OBSERVATIONS),$(OUT)/check.txt)
records = $(if $(and $(checked),$(WELLS)),$(call converted,records.csv))
check.txt.doing = checking the tables
check.txt.tables = $(site_tables)
check.txt.outputs = $(drawdowns) $(call converted,records.csv)
check.txt.command = $(check_command) $(if $(records),--drawdowns $(drawdowns) --records $(records)) --output $(OUT)/check.txt
check.txt.stamp = $(if $(LOGGERS),$(shell read-levels --list $(call flag,--sheet,SHEET) -- $(call quote,$(LOGGERS)) 2>/dev/null | \
  while IFS= read -r file; do $(call cksum_of,"$$file"); done | cksum))
$(addprefix $(OUT)/,plan.mk mesh.nc problem.nc data-problem.nc): | $(checked)

.PHONY: check
check:
	@$(check_command)

plan = $(if $(planned),$(OUT)/plan.mk)
plan.mk.doing = choosing a mesh
plan.mk.inputs = $(survey_files)
plan.mk.tables = $(site_tables)
plan.mk.command = field-plan $(survey) $(flags.plan) -o $(OUT)/plan.mk

stages += check.txt $(if $(planned),plan.mk)
