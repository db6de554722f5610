# The user's tables and loggers, and the check that opens every run.
# The plan may yet suggest a CRS, which must not change the commands that come before it.
frames := $(call flag,--date-order,DATE_ORDER) $(call flag,--time-zone,TIME_ZONE) $(call flag,--sheet,SHEET) \
  $(call flag,--crs,CRS)
wells = $(call flag,--wells,WELLS) $(call flag,--pumping,PUMPING) $(if $(call on,FINITE_WELLS),--finite-wells) $(frames)
readings = $(if $(LOGGERS),$(call flag,--loggers,LOGGERS),$(call flag,--observations,OBSERVATIONS)) \
  $(call flag,--barometer,BAROMETER) $(call flag,--rest-level,REST_LEVEL) $(if $(call on,TREND),--trend)
survey := $(if $(LOGGERS),LOGGERS,OBSERVATIONS) BAROMETER WELLS PUMPING

# Loggers' files are read once, and later stages take their drawdowns. A study's own table may have
# that name.
drawdowns = $(OUT)/$(if $(filter . ./,$(OUT)),converted-)drawdowns.csv
tables = $(if $(LOGGERS),--observations $(drawdowns),$(readings)) $(wells) $(call flag,--per-decade,PER_DECADE) \
  $(call flags,--hold-out,HOLD_OUT) $(call flag,--hold-out-share,HOLD_OUT_SHARE)

check_command := survey-check $(readings) $(wells) $(if $(call on,STEADY),--steady) $(call flag,--sigma,SIGMA)
checked = $(if $(LOGGERS)$(OBSERVATIONS),$(OUT)/check.txt)
records = $(if $(and $(checked),$(WELLS)),$(OUT)/$(if $(filter . ./,$(OUT)),converted-)records.csv)
check.txt.tables = $(survey)
check.txt.command = $(check_command) $(if $(records),--drawdowns $(drawdowns) --records $(records)) --output $(OUT)/check.txt
check.txt.stamp = $(if $(LOGGERS),$(shell read-levels --list $(call flag,--sheet,SHEET) -- $(call quoted,LOGGERS) 2>/dev/null | \
  while IFS= read -r file; do $(call cksum_of,"$$file"); done | cksum))
stages += check.txt
$(addprefix $(OUT)/,plan.mk mesh.nc problem.nc data-problem.nc): | $(checked)
$(addprefix $(OUT)/,plan.mk problem.nc data-problem.nc): $(if $(LOGGERS),$(checked))

.PHONY: check
check:
	@$(check_command)
